//! Mutates good inputs, and checks what must hold of any answer. A panic is a failure too.
//!
//! `FUZZ_RUNS` is the number of inputs for each parser, and `FUZZ_SEED` picks them.

use std::{env, panic};

use alloy::primitives::{U256, utils::parse_units};
use fastrand::Rng;
use session_key_client::{
    Expiry,
    text::{printable, trim},
};

use super::{
    amount, file, key,
    keystore::{Derivation, Keystore},
    names_file::NamesFile,
    tests::{KEY, KEYSTORE, NOW, expiry},
};

const PIECES: &[&str] = &[
    "0",
    "9",
    "00",
    "99999999999999999999",
    "0x",
    "-",
    "+",
    ".",
    ",",
    ":",
    "/",
    " ",
    "\r\n",
    "\0",
    "\"",
    "#",
    "(",
    ")",
    "[",
    "]",
    "[]",
    "[0]",
    "((((((((((((((((",
    "T",
    "Z",
    "UTC",
    "M",
    "y",
    "ms",
    "ago",
    "ether",
    "wei",
    "uint",
    "tuple",
    "é",
    "İ",
    "ß",
    "٣",
    "\u{feff}",
    "\u{202e}",
    "\u{1b}",
];

fn setting(name: &str, default: u64) -> u64 {
    env::var(name).map_or(default, |value| value.parse().expect(name))
}

fn mutate(rng: &mut Rng, seeds: &[Vec<u8>]) -> Vec<u8> {
    let mut input = rng.choice(seeds).unwrap().clone();
    for _ in 0..rng.usize(1..=3) {
        let start = rng.usize(..=input.len());
        let end = input.len().min(start + rng.usize(..3));
        let other = rng.choice(seeds).unwrap();
        let replacement = match rng.u8(..6) {
            0 => Vec::new(),
            1 => vec![rng.u8(..)],
            2 => vec![rng.digit(10) as u8],
            3 => input[start..end].repeat(rng.usize(..200)),
            4 => other[rng.usize(..other.len())..].to_vec(),
            _ => rng.choice(PIECES).unwrap().as_bytes().to_vec(),
        };
        input.splice(start..end, replacement);
    }
    input
}

/// `check` says whether the input was accepted.
fn fuzz(name: &str, seeds: &[Vec<u8>], check: fn(&[u8]) -> bool) {
    let runs = setting("FUZZ_RUNS", 3000);
    let mut rng = Rng::with_seed(setting("FUZZ_SEED", 1));
    let mut accepted = 0;
    for _ in 0..runs {
        let input = mutate(&mut rng, seeds);
        let outcome = panic::catch_unwind(|| check(&input));
        accepted +=
            u64::from(outcome.unwrap_or_else(|_| panic!("input: {}", input.escape_ascii())));
    }
    println!("{name}: {runs} inputs, {accepted} accepted");
    assert!(0 < accepted && accepted < runs, "the inputs should fall on both sides");
}

fn seeds(texts: &[&str]) -> Vec<Vec<u8>> {
    texts.iter().map(|text| text.as_bytes().to_vec()).collect()
}

/// An error must be one line of plain text.
fn accepted<T>(result: anyhow::Result<T>) -> Option<T> {
    let message = result.as_ref().err().map(|error| format!("{error:#}"));
    assert_eq!(message.as_deref().map(printable), message);
    result.ok()
}

#[test]
fn an_accepted_expiry_is_ahead_and_reads_back_as_shown() {
    let texts = [
        "1h30m",
        "2 weeks",
        "P1Y2M",
        "1893459600",
        "never",
        "2031-01-02",
        "2031-01-02 03:04:05 UTC",
        "2031-01-02T03:04+02:00",
        "9998-12-30T22:00[UTC]",
    ];
    fuzz("expiry", &seeds(&texts), |input| {
        let Some(parsed) = accepted(expiry(&String::from_utf8_lossy(input))) else {
            return false;
        };
        assert!(parsed >= Expiry::at(NOW));
        assert_eq!(expiry(&parsed.to_string()).unwrap(), parsed);
        true
    });
}

#[test]
fn an_accepted_amount_agrees_with_alloy() {
    fuzz("amount", &seeds(&["0.01ether", "12.5 gwei", "7wei", "1000000000000"]), |input| {
        let text = String::from_utf8_lossy(input);
        let Some(wei) = accepted(amount::parse(&text)) else {
            return false;
        };
        let text = trim(&text).to_lowercase();
        let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
        let unit = if unit.is_empty() { "wei" } else { unit };
        let expected: U256 = parse_units(&format!("0{}", number.trim()), unit).unwrap().into();
        assert_eq!(wei, expected);
        true
    });
}

#[test]
fn an_accepted_permission_reads_back_as_shown_and_ignores_padding() {
    let target = "0x5aaeb6053f3e94c9b9a09f33669435e7ef1beaed";
    let (call, selector) =
        (format!("{target}:swap((address,uint)[2] path,bytes)"), format!("{target}:0xa9059cbb"));
    let texts = [
        "add-pieces,fwss",
        KEY,
        &call,
        &selector,
        &format!("Note(string text)@{target}"),
        "Add(uint256 n,Cid[] all,Add[2] more)Cid(bytes data)",
    ];
    fuzz("permission", &seeds(&texts), |input| {
        let parse = |text: &str| -> anyhow::Result<Vec<_>> {
            Ok(NamesFile::default().parse(text)?.iter().map(|one| one.permission).collect())
        };
        let text = String::from_utf8_lossy(input);
        let Some(permissions) = accepted(parse(&text)) else {
            return false;
        };
        assert_eq!(parse(&crate::show::permissions(&permissions)).unwrap(), permissions);
        assert_eq!(parse(&format!(" {text}\r\n")).unwrap(), permissions);
        true
    });
}

#[test]
fn a_key_comes_from_the_files_own_digits_and_no_error_shows_them() {
    let text = format!("\u{feff}0x{KEY}\r\n");
    let mut files = seeds(&[KEY, &text]);
    files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
    files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
    fuzz("key file", &files, |input| {
        match file::decode(input).and_then(|text| key::parse(&text)) {
            Ok(signer) => {
                let mut bytes = input.iter().map(u8::to_ascii_lowercase);
                assert!(
                    alloy::hex::encode(signer.to_bytes())
                        .bytes()
                        .all(|digit| bytes.any(|byte| byte == digit))
                );
                true
            }
            Err(error) => {
                let message = format!("{error:#}");
                assert!(
                    message.split(|c: char| !c.is_ascii_hexdigit()).all(|run| run.len() < 8),
                    "{message}"
                );
                false
            }
        }
    });
}

#[test]
fn a_damaged_keystore_never_crashes_the_decryption() {
    let compact: String = KEYSTORE.split_whitespace().collect();
    fuzz("keystore", &seeds(&[&compact]), |input| {
        let Some(keystore) = accepted(file::decode(input).and_then(|text| Keystore::parse(&text)))
        else {
            return false;
        };
        // A digit more in a setting is allowed, and only slow.
        matches!(keystore.derivation, Derivation::Scrypt(cost) if cost.n() * u64::from(cost.r() * cost.p()) < 1000)
            && accepted(keystore.decrypt("pass word")).is_some()
    });
}
