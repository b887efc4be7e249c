use alloy::{
    primitives::{U256, address, keccak256},
    sol,
};
use session_key_client::{
    Expiry, Permission, Preimage, fwss,
    text::{parse_address, printable},
};

const TARGET: &str = "0x5aAeb6053F3E94C9b9A09f33669435E7Ef1BeAed";

sol! {
    struct MetadataEntry { string key; string value; }
    struct Cid { bytes data; }
    struct PieceMetadata { uint256 pieceIndex; MetadataEntry[] metadata; }
    struct CreateDataSet { uint256 clientDataSetId; address payee; MetadataEntry[] metadata; }
    struct AddPieces { uint256 clientDataSetId; uint256 nonce; Cid[] pieceData; PieceMetadata[] pieceMetadata; }
    struct SchedulePieceRemovals { uint256 clientDataSetId; uint256[] pieceIds; }
    struct TerminateService { uint256 dataSetId; }
    struct DeleteDataSet { uint256 dataSetId; }
}

fn parse(text: &str) -> Permission {
    text.parse().unwrap_or_else(|error| panic!("{text:?}: {error}"))
}

#[test]
fn the_named_permissions_are_the_type_hashes_of_the_service() {
    let hashes = [
        Permission::for_type::<CreateDataSet>(),
        Permission::for_type::<AddPieces>(),
        Permission::for_type::<SchedulePieceRemovals>(),
        Permission::for_type::<TerminateService>(),
        Permission::for_type::<DeleteDataSet>(),
    ];
    assert_eq!(Permission::known().collect::<Vec<_>>(), hashes);
    assert_eq!(fwss::ALL, &hashes[..4]);
    assert!(hashes.iter().all(|known| parse(&known.to_string()) == *known));
}

#[test]
fn a_name_hash_or_type_is_read_however_it_is_written() {
    let hash = fwss::ADD_PIECES.0.to_string();
    let shuffled = "AddPieces ( uint256 clientDataSetId, uint256  nonce, Cid[] pieceData, PieceMetadata[] pieceMetadata )
        PieceMetadata(uint256 pieceIndex,MetadataEntry[] metadata) MetadataEntry(string key,string value)Cid(bytes data)";
    let names =
        ["addpieces", "add-pieces", "ADD_PIECES", " 'Add Pieces'\r\n", "FWSSAddPiecesPermission"];
    for text in names.into_iter().chain([&hash, &hash[2..], &hash.to_uppercase(), shuffled]) {
        assert_eq!(parse(text), fwss::ADD_PIECES, "{text}");
    }
}

#[test]
fn a_call_is_the_hash_of_its_target_and_selector() {
    let packed = alloy::hex::decode(format!("{TARGET}a9059cbb")).unwrap();
    for function in [
        "transfer(address,uint256)",
        " transfer(address payable to, uint amount)",
        "function transfer(address,uint256) returns (bool)",
        "0xa9059cbb",
        "A9059CBB",
    ] {
        assert_eq!(
            parse(&format!("{TARGET}:{function}")),
            Permission(keccak256(&packed)),
            "{function}"
        );
    }
}

#[test]
fn a_call_may_take_tuples() {
    let signature = "swap((address,(bool))[2],bytes)";
    let selector = &keccak256(signature).to_string()[..10];
    assert_eq!(parse(&format!("{TARGET}:{signature}")), parse(&format!("{TARGET}:{selector}")));
}

#[test]
fn a_bad_permission_gets_its_cause() {
    let cases = [
        ("AddPeices", "the names are CreateDataSet, AddPieces,"),
        ("", "the names are"),
        ("0x954bdc25", "64 hex digits, not 8"),
        ("0x954g", "only hex digits"),
        ("transfer(address,uint256)", "needs its contract"),
        ("0x1234:transfer(address)", "40 hex digits, not 4"),
        (&format!("{TARGET}:transfer"), "such as transfer(address,uint256)"),
        (&format!("{TARGET}:transfer(adress)"), "no type \"adress\""),
        (&format!("{TARGET}:0xa9059c"), "8 hex digits, not 6"),
        ("transfer(address to,uint256 amount)", "needs its contract"),
        (&format!("{TARGET}:f(uint08)"), "no type \"uint08\""),
        ("Vote(uint proposal)", "spells uint as uint256"),
        ("Vote(Ballot ballot)", "no type \"Ballot\""),
        ("Cid(bytes data)Add(Cid cid)", "does not use Add"),
        ("A(B b)B(bool x)B(bool y)", "twice"),
        (&"(".repeat(5000), "at most 4096"),
    ];
    for (text, cause) in cases {
        let error = text.parse::<Permission>().unwrap_err().to_string();
        assert!(error.contains(cause), "{text:?}: {error}");
    }
}

#[test]
fn an_address_needs_its_checksum_only_in_mixed_case() {
    for text in [
        TARGET,
        &TARGET[2..],
        &TARGET.to_lowercase(),
        &TARGET.to_uppercase(),
        &format!("\u{feff} {TARGET}\r\n"),
    ] {
        assert_eq!(parse_address(text), Ok(address!("0x5aaeb6053f3e94c9b9a09f33669435e7ef1beaed")));
    }
    let typo = TARGET.replace("Aed", "Aee");
    assert!(parse_address(&typo).unwrap_err().to_string().contains("checksum"));
}

#[test]
fn any_expiry_is_shown_sanely() {
    assert_eq!(Expiry::at(1_893_553_445).to_string(), "2030-01-02 03:04:05 UTC");
    assert_eq!(Expiry::NONE.to_string(), "none");
    assert_eq!(Expiry::NEVER.to_string(), "never");
    for huge in [U256::from(1_893_553_445_000_u64), U256::from(u64::MAX), U256::MAX - U256::from(1)]
    {
        assert_eq!(Expiry(huge).to_string(), "the year 9999 or later");
    }
}

#[test]
fn an_expiry_is_valid_in_its_own_second_and_no_later() {
    assert!(Expiry::at(100).is_valid_at(100));
    assert!(!Expiry::at(100).is_valid_at(101));
    assert!(!Expiry::NONE.is_valid_at(0));
}

#[test]
fn printable_text_keeps_every_script_and_loses_every_control() {
    let plain = "l'été \"हिन्दी\" 日本語 עברית C:\\dir 🙂 می\u{200c}خواهم ❤\u{fe0f}\u{200d}🔥";
    assert_eq!(printable(plain), plain);
    assert_eq!(printable("a\u{200d}b"), r"a\u{200d}b");
    for hidden in "\0\t\r\n\u{1b}\u{7f}\u{85}\u{9b}\u{61c}\u{200b}\u{200f}\u{2028}\u{202e}\u{2066}\u{feff}\u{e0041}".chars() {
        assert_eq!(printable(&hidden.to_string()), hidden.escape_unicode().to_string());
    }
}

#[test]
fn a_preimage_is_spelled_as_it_is_hashed() {
    let call = Permission::preimage(&format!(" {}:pay(address to, uint)", TARGET.to_lowercase()));
    assert_eq!(call.unwrap(), format!("{TARGET}:pay(address,uint256)"));
    assert_eq!(Permission::preimage("Vote( uint256 id )").unwrap(), "Vote(uint256 id)");
    for other in ["AddPieces", &format!("{TARGET}:0xa9059cbb"), "Vote("] {
        assert_eq!(Permission::preimage(other), None);
    }
}

#[test]
fn a_character_without_ink_is_shown_wherever_it_would_only_hide() {
    let inkless = "\u{a0}\u{ad}\u{34f}\u{115f}\u{17b4}\u{180b}\u{200c}\u{200d}\u{2800}\u{3000}\u{3164}\u{fe0f}\u{ffa0}\u{e0100}\u{e0fff}";
    for hidden in inkless.chars() {
        for before in ["my", "café", "cafe\u{301}", "日本"] {
            let expected = format!("{before}{}app", hidden.escape_unicode());
            assert_eq!(printable(&format!("{before}{hidden}app")), expected);
        }
    }
    for spelled in ["น้ำดื่ม", "क्\u{200d}ष", "👩🏽\u{200d}💻"] {
        assert_eq!(printable(spelled), spelled);
    }
    assert_eq!(printable("🙂\u{fe0f}\u{fe0f}\u{200d}"), "🙂\u{fe0f}\\u{fe0f}\\u{200d}");
}

#[test]
fn a_permission_for_one_service_is_the_hash_of_its_address_and_type_hash() {
    let type_hash = fwss::TERMINATE_SERVICE.0;
    let expected =
        Permission(keccak256(alloy::hex::decode(format!("{TARGET}{type_hash:x}")).unwrap()));
    assert_eq!(Permission::for_service::<TerminateService>(TARGET.parse().unwrap()), expected);
    for message in
        ["TerminateService( uint256 dataSetId ) ", "terminate-service", &type_hash.to_string()]
    {
        assert_eq!(parse(&format!("{message}@{}", TARGET.to_lowercase())), expected, "{message}");
    }
    let error = "Vote(bool yes)@0x12".parse::<Permission>().unwrap_err().to_string();
    assert!(error.starts_with("in the service:"), "{error}");
}

#[test]
fn hashed_bytes_and_claimed_texts_are_read_only_as_what_they_are() {
    // The first has as many bytes as a target and a selector.
    for text in ["Vote(uint256 proposalId)", "Dex:Order(Leg[2][] legs)Leg()"] {
        let read = Preimage::from_bytes(text.as_bytes()).unwrap();
        assert_eq!(read.type_string(), Some(text));
        assert_eq!(Preimage::proving(Permission(keccak256(text)), text), Some(read));
        assert_eq!(Preimage::proving(fwss::ADD_PIECES, text), None);
    }
    for text in [format!("{TARGET}:0xa9059cbb"), format!("{}@{TARGET}", keccak256("x"))] {
        let bytes = text.parse::<Preimage>().unwrap().bytes();
        assert_eq!(Preimage::from_bytes(&bytes).unwrap().to_string(), text);
    }
    for prose in ["", "Harmless(read only, honestly)", "A(bool \u{1b})", "Read only"] {
        assert_eq!(Preimage::from_bytes(prose.as_bytes()), None, "{prose}");
    }
}
