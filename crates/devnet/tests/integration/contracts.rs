//! What a new chain has at well-known addresses: Multicall3, the CREATE2 deployer and P-256.

use std::process::Command;

use alloy_primitives::{Address, B256, Bytes, U256, address, b256, hex, keccak256, uint};
use alloy_sol_types::{Revert, SolCall, SolError, SolValue, sol};
use stylus_devnet::{Chain, DEV_ACCOUNT, Tx};

use crate::support::*;

const MULTICALL3: Address = address!("ca11bde05977b3631167028862be2a173976ca11");
const DEPLOYER: Address = address!("4e59b44847b379578588920ca78fbf26c0b4956c");
const P256: Address = address!("0000000000000000000000000000000000000100");

sol! {
    function aggregate((address, bytes)[] calls) returns (uint256 number, bytes[] outputs);
    function tryAggregate(bool strict, (address, bytes)[] calls) returns ((bool, bytes)[]);
    function blockAndAggregate((address, bytes)[] calls);
    function tryBlockAndAggregate(bool strict, (address, bytes)[] calls);
    function aggregate3((address, bool, bytes)[] calls) returns ((bool, bytes)[]);
    function aggregate3Value((address, bool, uint256, bytes)[] calls) returns ((bool, bytes)[]);
}

/// Multicall3's output, or the reason for its revert.
fn multicall(chain: &mut Chain, value: u64, call: impl SolCall) -> Result<Vec<u8>, String> {
    let call = Tx { value: U256::from(value), ..tx(MULTICALL3, call.abi_encode()) };
    let outcome = chain.send(&call).unwrap();
    let reason = || Revert::abi_decode(&outcome.output).unwrap().reason;
    if outcome.success { Ok(outcome.output.to_vec()) } else { Err(reason()) }
}

/// After a change to the source, run this test with `UPDATE_CONTRACTS=1`.
#[test]
fn multicall3_is_what_its_source_compiles_to() {
    let directory = env!("CARGO_MANIFEST_DIR");
    let solc = Command::new("node")
        .args(["../../scripts/solc.mjs", "contracts/Multicall3.sol"])
        .current_dir(directory)
        .output()
        .expect("this test needs Node.js, and npm install");
    assert!(solc.status.success(), "{}", String::from_utf8_lossy(&solc.stderr));
    let compiled: serde_json::Value = serde_json::from_slice(&solc.stdout).unwrap();
    let code = compiled["Multicall3"]["deployedBytecode"].as_str().unwrap();
    if std::env::var_os("UPDATE_CONTRACTS").is_some() {
        std::fs::write(format!("{directory}/contracts/Multicall3.hex"), format!("{code}\n"))
            .unwrap();
    }
    let embedded = new_chain().code(MULTICALL3).to_string();
    assert!(embedded == code, "Multicall3.hex is stale: run once with UPDATE_CONTRACTS=1");
}

#[test]
fn multicall3_returns_each_result_and_fails_only_where_it_is_told_to() {
    let mut chain = new_chain();
    let store = deploy(&mut chain, STORE);
    let reverts = place(&mut chain, hex!("60015ffd"));
    let stored = Bytes::from([&word(0), MULTICALL3.as_slice()].concat());
    let good = vec![(store, Bytes::new())];
    let mixed = vec![(store, Bytes::new()), (reverts, Bytes::new())];
    let results = vec![(true, stored.clone()), (false, Bytes::from([0]))];
    let flagged = |may_fail| mixed.iter().map(|(to, data)| (*to, may_fail, data.clone())).collect();

    let output = multicall(&mut chain, 0, aggregateCall { calls: good.clone() });
    assert_eq!(output, Ok((3, vec![stored]).abi_encode_params()));
    let output = multicall(&mut chain, 0, blockAndAggregateCall { calls: good });
    assert_eq!(output, Ok((4, B256::ZERO, results[..1].to_vec()).abi_encode_params()));
    let output = multicall(&mut chain, 0, tryBlockAndAggregateCall::new((false, mixed.clone())));
    assert_eq!(output, Ok((5, B256::ZERO, results.clone()).abi_encode_params()));
    let output = multicall(&mut chain, 0, tryAggregateCall::new((false, mixed.clone())));
    assert_eq!(output, Ok(results.abi_encode()));
    assert_eq!(multicall(&mut chain, 0, aggregate3Call { calls: flagged(true) }), output);

    for output in [
        multicall(&mut chain, 0, aggregateCall { calls: mixed.clone() }),
        multicall(&mut chain, 0, blockAndAggregateCall { calls: mixed.clone() }),
        multicall(&mut chain, 0, tryAggregateCall::new((true, mixed.clone()))),
        multicall(&mut chain, 0, tryBlockAndAggregateCall::new((true, mixed.clone()))),
        multicall(&mut chain, 0, aggregate3Call { calls: flagged(false) }),
    ] {
        assert_eq!(output, Err("Multicall3: call failed".into()));
    }
}

#[test]
fn multicall3_passes_on_exactly_the_value_that_it_is_sent() {
    let (mut chain, payee) = (new_chain(), Address::repeat_byte(9));
    let calls = [2, 3].map(|wei| (payee, false, U256::from(wei), Bytes::new())).to_vec();
    let pay = aggregate3ValueCall { calls };
    assert_eq!(multicall(&mut chain, 6, pay.clone()), Err("Multicall3: value mismatch".into()));
    multicall(&mut chain, 5, pay).unwrap();
    assert_eq!((chain.balance(payee), chain.balance(MULTICALL3)), (U256::from(5), U256::ZERO));
}

#[test]
fn multicall3s_getters_agree_with_the_evm() {
    let mut chain = new_chain();
    send(&mut chain, ALICE, []);
    for (getter, argument, instructions) in [
        ("getBasefee()", word(0), "48"),
        ("getBlockHash(uint256)", word(0), "5f40"),
        ("getBlockNumber()", word(0), "43"),
        ("getChainId()", word(0), "46"),
        ("getCurrentBlockCoinbase()", word(0), "41"),
        ("getCurrentBlockDifficulty()", word(0), "44"),
        ("getCurrentBlockGasLimit()", word(0), "45"),
        ("getCurrentBlockTimestamp()", word(0), "42"),
        ("getEthBalance(address)", ALICE.into_word().0, "3231"),
        ("getLastBlockHash()", word(0), "600140"),
    ] {
        chain.set_next_timestamp(2_000_000_000);
        let direct = place(&mut chain, hex::decode(format!("{instructions}5f5260205ff3")).unwrap());
        let expected = chain.call(&tx(direct, [])).unwrap().output;
        assert_ne!(expected[..], word(0), "{getter}");
        let call = tx(MULTICALL3, [&keccak256(getter)[..4], &argument].concat());
        assert_eq!(chain.call(&call).unwrap().output, expected, "{getter}");
    }
}

#[test]
fn the_deployer_creates_once_for_each_salt_and_has_the_hash_that_forge_demands() {
    let mut chain = new_chain();
    let init = init_code(&hex!("5f5ff3"));
    let create = Tx { value: U256::from(5), ..tx(DEPLOYER, [&word(7), &init[..]].concat()) };
    let address = DEPLOYER.create2_from_code(word(7), &init);
    assert_eq!(chain.send(&create).unwrap().output[..], address[..]);
    assert_eq!(
        (chain.code(address), chain.balance(address)),
        (hex!("5f5ff3").into(), create.value)
    );
    let again = chain.send(&create).unwrap();
    assert_eq!((again.success, again.output.len()), (false, 0));
    assert_eq!(
        keccak256(chain.code(DEPLOYER)),
        b256!("2fa86add0aed31f33a762c9d88e807c475bd51d0f52bd0955754b2608f7e4989")
    );
}

#[test]
fn the_development_keys_first_contract_has_the_address_of_nonce_zero() {
    assert_eq!(deploy(&mut new_chain(), ""), DEV_ACCOUNT.create(0));
}

#[test]
fn p256_accepts_a_true_signature_and_answers_nothing_to_any_other() {
    // Digest, r, s, x and y, made with Node's crypto module.
    let mut input = hex!(
        "db9c2f3d943127dd1659b276ffc3b3a8f082f04f850acfbb008f4984cc0012f2"
        "37bf98520ed113bd4deb4de7610b6aac071d3996c1bac8f8e6bedd095e870c63"
        "f4d675aa152b1eabe7037418ac6eba9d0a113b8a39747c8472a1edb24f1f8d8c"
        "2766404b1b9d17a620e150d045947f9b84457b55d31747862e40efa9ca654f65"
        "a97369d78bee949118679da50a3fac03b88f01ff42b3270948486354d443ce8f"
    );
    let chain = new_chain();
    let valid = chain.call(&tx(P256, input)).unwrap();
    assert_eq!(valid.output[..], word(1));
    assert_eq!(valid.gas_used - chain.call(&tx(ALICE, input)).unwrap().gas_used, 6_900);
    // The precompile takes a high s too, so a contract that wants one signature must refuse it.
    let order = uint!(0xffffffff00000000ffffffffffffffffbce6faada7179e84f3b9cac2fc632551_U256);
    let other_s = order - U256::from_be_slice(&input[64..96]);
    let mirrored = [&input[..64], &other_s.to_be_bytes::<32>(), &input[96..]].concat();
    assert_eq!(chain.call(&tx(P256, mirrored)).unwrap().output[..], word(1));

    let too_long = [&input[..], &[0]].concat();
    let at_infinity = [&input[..96], &[0; 64]].concat();
    let zero_r = [&input[..32], &[0; 32], &input[64..]].concat();
    input[0] ^= 1;
    for wrong in [&input[..], &input[1..], &too_long, &at_infinity, &zero_r] {
        let outcome = chain.call(&tx(P256, wrong)).unwrap();
        assert_eq!((outcome.success, outcome.output.len()), (true, 0));
    }
}
