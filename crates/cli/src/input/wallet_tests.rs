use alloy::{
    primitives::{address, keccak256},
    signers::local::coins_bip39::{English, Entropy, Mnemonic},
};
use serde_json::{Value, json};

use super::{
    keystore::Keystore,
    mnemonic,
    tests::{KEY_ADDRESS, KEYSTORE, assert_refuses},
};

const ETHERS: &str = include_str!("../../tests/keystores/ethers.json");
const PHRASE: &str = "test test test test test test test test test test test junk";

fn open(keystore: &str, password: &str) -> anyhow::Result<alloy::primitives::Address> {
    Ok(Keystore::parse(keystore)?.decrypt(password)?.address())
}

#[test]
fn the_keystores_of_other_tools_open() {
    let scrypt = include_str!("../../tests/keystores/python-scrypt.json");
    let pbkdf2 = include_str!("../../tests/keystores/python-pbkdf2-short-iv.json");
    let cases = [
        (scrypt, "pass word"),
        (pbkdf2, "pass word"),
        (ETHERS, "\u{fb01}ance\u{301}"),
        (ETHERS, "fiancé"),
    ];
    for (keystore, password) in cases {
        assert_eq!(open(keystore, password).expect(keystore), KEY_ADDRESS);
    }
    let short = open(include_str!("../../tests/keystores/short-key.json"), "pass word");
    assert_eq!(short.unwrap(), address!("0x2771EDF80C74dc98001F434d475B313DEAa623EA"));
}

#[test]
fn a_password_is_read_as_each_tool_reads_it() {
    for password in ["pass word\n", "pass word\r\nanother account's\r\n", "pass word \t\n\n"] {
        assert_eq!(open(KEYSTORE, password).expect(password), KEY_ADDRESS);
    }
    let wrong = ["password", "", "first\npass word"].map(|text| (text, "password is wrong"));
    assert_refuses(|password| open(KEYSTORE, password), &wrong);
}

#[test]
fn a_keystore_that_would_crash_stall_or_give_another_wallet_is_refused() {
    let cases = [
        ("kdfparams/dklen", json!(16), "\"dklen\" is missing or damaged"),
        ("kdfparams/n", json!(1 << 21), "2048 MiB of memory, and the limit is 1024 MiB"),
        ("kdfparams/r", json!(u64::MAX), "MiB of memory"),
        ("kdfparams/p", json!(1 << 30), "more work"),
        ("kdfparams/n", json!(24), "\"n\" is missing or damaged"),
        ("cipherparams/iv", json!("00"), "\"iv\" is missing or damaged"),
        ("cipherparams/iv", json!("00".repeat(16)), "not that of its \"address\""),
        ("cipher", json!("aes-128-cbc"), "cipher"),
        ("kdf", json!("argon2"), "neither scrypt nor pbkdf2"),
    ];
    for (field, value, cause) in cases {
        let mut changed: Value = serde_json::from_str(ETHERS).unwrap();
        *changed.pointer_mut(&format!("/Crypto/{field}")).unwrap() = value;
        assert_refuses(|text| open(text, "fiancé"), &[(&changed.to_string(), cause)]);
    }
}

#[test]
fn a_seed_phrase_is_read_however_it_was_set_out() {
    let read = |text: &str| mnemonic::read(text, "m/44'/60'/0'/0/0", "");
    let numbered = PHRASE.split(' ').zip(1..).map(|(word, place)| format!("{place}. {word}\r\n"));
    for text in [PHRASE.to_uppercase(), format!("# anvil\n\"{PHRASE}\" "), numbered.collect()] {
        assert_eq!(read(&text).expect(&text).address(), KEY_ADDRESS);
    }
    assert_refuses(
        read,
        &[
            (&PHRASE[5..], "not 11"),
            (&PHRASE.replace("junk", "junque"), "word 12 is not"),
            (&PHRASE.replace("junk", "test"), "checksum"),
            ("missing.txt", "neither a file nor a phrase"),
        ],
    );
}

/// Twelve words that also pass the checksum when two columns of them are read across.
fn phrase_that_reads_two_ways() -> (Vec<String>, Vec<[usize; 2]>) {
    let rows: Vec<[usize; 2]> = (0..6).map(|row| [row, row + 6]).collect();
    let of_seed = |seed: u8| {
        let entropy: [u8; 16] = keccak256([seed])[..16].try_into().unwrap();
        let phrase = Mnemonic::<English>::new_from_entropy(Entropy::Sixteen(entropy)).to_phrase();
        let words: Vec<String> = phrase.split(' ').map(str::to_owned).collect();
        let across: Vec<&str> = rows.concat().iter().map(|&place| &*words[place]).collect();
        Mnemonic::<English>::new_from_phrase(&across.join(" ")).is_ok().then_some(words)
    };
    ((0..=255).find_map(of_seed).unwrap(), rows)
}

#[test]
fn a_seed_phrase_in_columns_never_opens_another_wallet() {
    let read = |text: &str| mnemonic::read(text, "m/44'/60'/0'/0/0", "").map(|key| key.address());
    let (words, rows) = phrase_that_reads_two_ways();
    let table = |cell: &dyn Fn(usize) -> String| {
        String::from_iter(rows.iter().map(|row| row.map(cell).join("\t") + "\n"))
    };
    let expected = read(&words.join(" ")).unwrap();
    for text in [
        table(&|place| format!("{}. {}", place + 1, words[place])),
        table(&|place| format!("{place:02},{}", words[place])),
        table(&|place| format!("{} ({})", words[place], place + 1)),
    ] {
        assert_eq!(read(&text).expect(&text), expected);
    }
    assert_refuses(
        read,
        &[
            (&table(&|place| words[place].clone()), "stand in columns"),
            (&table(&|place| format!("{}. {}", place.max(1), words[place])), "the numbers"),
        ],
    );
}

#[test]
fn a_derivation_path_is_brought_to_one_spelling() {
    for text in ["m/44'/60'/2'", " \"M/44H/60h/2’\" ", "44'/60'/2'"] {
        assert_eq!(mnemonic::derivation_path(text).expect(text), "m/44'/60'/2'");
    }
    let bad = ["", "m/44'//0", "m/2147483648", "m/0;ls"].map(|text| (text, "looks like"));
    assert_refuses(mnemonic::derivation_path, &bad);
}
