use std::fmt::Debug;

use alloy::primitives::{Address, U256, address};
use session_key_client::{Expiry, Permission, fwss};

use super::{
    amount, block::Block, expiry::When, file, key, names_file::NamesFile, number, permissions,
};

/// 2030-01-01 00:00:00 UTC.
pub(super) const NOW: u64 = 1_893_456_000;
pub(super) const KEY: &str = "ac0974bec39a17e36ba4a6b4d238ff944bacb478cbed5efcae784d7bf4f2ff80";
pub(super) const KEY_ADDRESS: Address = address!("0xf39Fd6e51aad88F6F4ce6aB8827279cffFb92266");
/// [`KEY`] under the password `pass word`, with the cheapest settings.
pub(super) const KEYSTORE: &str = include_str!("../../tests/keystores/cheap.json");
const DAY: u64 = 86_400;

pub(super) fn expiry(text: &str) -> anyhow::Result<Expiry> {
    text.parse::<When>()?.resolve(NOW)
}

pub(super) fn assert_refuses<T: Debug>(
    parse: impl Fn(&str) -> anyhow::Result<T>,
    cases: &[(&str, &str)],
) {
    for (text, cause) in cases {
        let error = format!("{:#}", parse(text).expect_err(text));
        assert!(error.contains(cause), "{text:?}: {error}");
    }
}

#[test]
fn an_expiry_is_a_duration_a_date_a_time_or_seconds() {
    let cases = [
        (
            3600,
            vec!["1h", " 1H\r\n", "60m", "1 hour", "+1h", "in 1h", "PT1H", "3600s", "1893459600"],
        ),
        (5400, vec!["1h30m", "1.5h", "1h 30min", "1 hour, 30 minutes"]),
        (7 * DAY, vec!["7d", "1w", "7 Days", "2030-01-08", "2030-01-08 UTC"]),
        (31 * DAY, vec!["1mo", "1 month"]),
        (365 * DAY, vec!["1y"]),
        (
            DAY + 3600,
            vec![
                "2030-01-02T01:00",
                "2030-01-02 01:00:00",
                "2030-01-02t01:00:00z",
                "2030-01-02T01:00:00.999Z",
                "2030-01-02 01:00:00 UTC",
                "2030-01-02T03:00+02:00",
                "2030-01-01 20:00:00 -0500",
            ],
        ),
    ];
    for (seconds, texts) in cases {
        for text in texts {
            assert_eq!(expiry(text).expect(text), Expiry::at(NOW + seconds), "{text}");
        }
    }
    for text in ["never", " NEVER ", &U256::MAX.to_string()] {
        assert_eq!(expiry(text).unwrap(), Expiry::NEVER);
    }
}

#[test]
fn a_bad_expiry_gets_its_cause() {
    assert_refuses(
        expiry,
        &[
            ("1893459600000", "milliseconds: in Unix seconds it is 1893459600"),
            ("1893459600000000000", "too large"),
            ("1893455999", "in the past"),
            ("2029-12-31", "in the past"),
            ("1969-12-31", "in the past"),
            ("-1h", "in the past"),
            ("1h ago", "in the past"),
            ("0", "in the past"),
            ("3600", "needs a unit"),
            ("20300102", "hyphens"),
            ("01/02/2030", "ambiguous"),
            ("1.2.30 12:00", "ambiguous"),
            ("01-02-2030", "ambiguous"),
            ("6M", "ambiguous"),
            ("12:30:00", "time of day"),
            ("2030/01/02", "in the form 2030-01-02"),
            ("2030-02-30", "not a real date"),
            ("2030-01-02+02:00", "not a real date"),
            ("2030-01-02 10:00 EST", "not a real date"),
            ("0s", "less than a second"),
            ("500ms", "less than a second"),
            ("9000y", "use `never`"),
            ("9999-12-31", "use `never`"),
            ("tomorrow", "give a duration"),
            ("", "give a duration"),
        ],
    );
}

#[test]
fn an_amount_is_exact() {
    for text in [
        "0.01ether",
        ".01 ETH",
        " 0.0100 Ether\n",
        "10000000gwei",
        "10000000000000000wei",
        "10000000000000000",
    ] {
        assert_eq!(amount::parse(text).expect(text), U256::from(10_u64.pow(16)), "{text}");
    }
    assert_eq!(amount::parse("0").unwrap(), U256::ZERO);
}

#[test]
fn a_bad_amount_gets_its_cause() {
    assert_refuses(
        amount::parse,
        &[
            ("1", "needs a unit"),
            ("0.01", "needs a unit"),
            ("1,000ether", "comma"),
            ("0.5wei", "finer than one wei"),
            ("0.0000000000000000001ether", "finer than one wei"),
            ("1btc", "the units are"),
            ("-1ether", "a number and a unit"),
            ("1e18", "a number and a unit"),
            ("1.2.3ether", "a number and a unit"),
            ("ether", "a number and a unit"),
            (&format!("{}ether", "9".repeat(60)), "too large"),
        ],
    );
}

#[test]
fn permissions_are_split_at_commas_and_kept_once() {
    let lists = ["add-pieces, Vote(uint256 id,bool yes)", "FWSS"].map(str::to_owned);
    let vote: Permission = "Vote(uint256 id,bool yes)".parse().unwrap();
    let expected = [
        fwss::ADD_PIECES,
        vote,
        fwss::CREATE_DATA_SET,
        fwss::SCHEDULE_PIECE_REMOVALS,
        fwss::TERMINATE_SERVICE,
    ];
    assert_eq!(permissions::merge(&lists, &[]).unwrap(), expected);
}

#[test]
fn a_key_file_is_read_however_it_was_saved() {
    let texts = [
        KEY.to_owned(),
        format!("0x{KEY}\n"),
        format!("\u{feff}0X{}\r\n\r\n", KEY.to_uppercase()),
        format!("  \"0x{KEY}\"\t\n"),
        format!("# for tests\r{} {}\r\u{1a}", &KEY[..32], &KEY[32..]),
    ];
    for text in texts {
        let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [text.as_bytes(), &little, &big] {
            let signer = key::parse(&file::decode(bytes).unwrap()).expect(&text);
            assert_eq!(signer.address(), KEY_ADDRESS);
        }
    }
}

#[test]
fn a_bad_key_gets_its_cause() {
    assert_refuses(
        key::parse,
        &[
            (" \n", "no key"),
            (&KEY[1..], "not 63"),
            (&format!("{KEY}\n{KEY}"), "not 128"),
            (&format!("0x0x{KEY}"), "nothing else"),
            (&format!("PRIVATE_KEY={KEY}"), "nothing else"),
            (&KEY_ADDRESS.to_string(), "an address"),
            (&"0".repeat(64), "range"),
            (&"f".repeat(64), "range"),
            (&"test ".repeat(12), "seed phrase"),
            (KEYSTORE, "--keystore"),
        ],
    );
}

#[test]
fn numbers_blocks_and_gas_are_read_as_cast_reads_them() {
    assert_eq!(number(&U256::MAX.to_string()).unwrap(), U256::MAX);
    assert_eq!(number(" 0X1F\n").unwrap(), U256::from(31));
    let too_large = format!("{}0", U256::MAX);
    let bad = ["", "0x", "-1", "1.5", "1e3", "ff", &too_large];
    assert_refuses(number, &bad.map(|text| (text, "whole number")));

    let blocks = ["Latest", "earliest", "0x10", "16"].map(|text| text.parse::<Block>().unwrap());
    assert_eq!(blocks, [Block::Latest, Block::Number(0), Block::Number(16), Block::Number(16)]);
    assert_refuses(str::parse::<Block>, &[("pending", "`latest`")]);

    for text in ["0.1gwei", "100000000", "0x5f5e100"] {
        assert_eq!(amount::parse_gas_price(text).expect(text), 100_000_000);
    }
    assert_refuses(amount::parse_gas_price, &[("0.1", "needs a unit")]);
    assert_refuses(amount::parse_gas, &[("20999", "at least 21000")]);
}

#[test]
fn a_file_of_names_gives_permissions_and_groups() {
    let text = "# Ours\r\nVote = Vote(uint256 id, bool yes) # a type\r\n\r\n\"Day job\"=vote,fwss,\rVOTE=Vote";
    let names = NamesFile::read(text).unwrap();
    let read = |text| names.parse(text).unwrap().into_iter().map(|one| one.permission);
    let vote: Permission = "Vote(uint256 id,bool yes)".parse().unwrap();
    assert_eq!(read("day-job").collect::<Vec<_>>(), [&[vote], fwss::ALL].concat());
    assert_eq!((names.pairs().count(), names.name_of(vote)), (6, Some("Vote")));
    assert_refuses(
        NamesFile::read,
        &[
            ("\nVote", "line 2: a line has the form"),
            ("add_pieces = CreateDataSet", "already names something else"),
            ("A = fwss\na = AddPieces", "line 2: a already names"),
            ("0x12 = fwss", "a name is a letter"),
            ("a\u{3164} = fwss", "a name is a letter"),
            ("a\u{200d}b = fwss", "a name is a letter"),
            ("A = B", "no permission is named"),
        ],
    );
}

#[test]
fn a_name_may_be_in_a_script_that_spells_with_marks() {
    for name in ["हस्ताक्षर", "เพิ่มชิ้นส่วน"] {
        let names = NamesFile::read(&format!("{name} = Vote(bool yes)")).expect(name);
        assert_eq!(names.name_of(names.parse(name).unwrap()[0].permission), Some(name));
    }
}

#[test]
fn groups_that_repeat_groups_are_not_multiplied_out() {
    let doubling = (0..200).map(|n| format!("G{} = G{n}, G{n}\n", n + 1));
    let text = format!("G0 = fwss\n{}", String::from_iter(doubling));
    assert_eq!(NamesFile::read(&text).unwrap().parse("G200").unwrap().len(), 4);
    let repeats = text + &"G200 = G199\n".repeat(1000);
    assert_refuses(NamesFile::read, &[(&repeats, "too many lines repeat a name")]);
}
