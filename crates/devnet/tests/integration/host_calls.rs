//! Host calls that the recorded vectors leave out.

use alloy_primitives::{Address, B256, U256, hex};
use stylus_devnet::{Chain, Config, Tx};

use crate::support::*;

/// Runs `body`, then returns `len` bytes from 1024.
fn answering(chain: &mut Chain, body: &str, len: u32) -> Address {
    deploy(chain, &format!("{body} (call $write_result (i32.const 1024) (i32.const {len}))"))
}

fn number(chain: &mut Chain, expression: &str) -> u64 {
    let program = answering(chain, &format!("(i64.store (i32.const 1024) {expression})"), 8);
    chain.set_next_timestamp(chain.timestamp() + 100);
    let output = chain.send(&Tx { gas: Some(1_000_000), ..tx(program, []) }).unwrap().output;
    u64::from_le_bytes(output[..].try_into().unwrap())
}

#[test]
fn a_program_sees_the_chain_and_its_block() {
    let mut chain = Chain::new(Config { chain_id: 314, gas_limit: 9_000_000, ..Config::default() });
    assert_eq!(number(&mut chain, "(call $block_number)"), 3, "after deployment and activation");
    assert_eq!(number(&mut chain, "(call $chainid)"), 314);
    assert_eq!(number(&mut chain, "(call $block_gas_limit)"), 9_000_000);
    assert_eq!(number(&mut chain, "(call $block_timestamp)"), chain.timestamp());
    assert_eq!(number(&mut chain, "(i64.extend_i32_u (call $tx_ink_price))"), 10_000);
}

#[test]
fn gas_and_ink_left_fall_by_what_runs_between() {
    let mut chain = new_chain();
    // One run with a call in it, and the host call itself.
    let between = 2_450 + 3_800 + 8_400;
    assert_eq!(number(&mut chain, "(i64.sub (call $evm_ink_left) (call $evm_ink_left))"), between);
    assert!((960_000..970_000).contains(&number(&mut chain, "(call $evm_gas_left)")));
}

#[test]
fn a_program_sees_the_origin_the_base_fee_and_the_coinbase() {
    let mut chain = new_chain();
    let body = "(call $tx_origin (i32.const 1024)) (call $block_basefee (i32.const 1044))
        (call $block_coinbase (i32.const 1076))";
    let program = answering(&mut chain, body, 72);
    let caller = place(&mut chain, evm_forwarder(Kind::Call));
    let coinbase = hex!("a4b000000000000000000073657175656e636572");
    let expected = [ALICE.as_slice(), &word(100_000_000), &coinbase].concat();
    assert_eq!(send(&mut chain, caller, program).output[1..], expected);
}

#[test]
fn account_code_copies_the_part_that_exists() {
    let mut chain = new_chain();
    let body = "(i32.store8 (i32.const 1024)
        (call $account_code (i32.const 0) (i32.const 3) (i32.const 100) (i32.const 1025)))";
    let (program, other) = (answering(&mut chain, body, 4), place(&mut chain, [1, 2, 3, 4, 5]));
    assert_eq!(send(&mut chain, program, other).output[..], [2, 4, 5, 0]);
}

#[test]
fn a_program_creates_contracts_and_gets_a_failed_creations_data() {
    let mut chain = new_chain();
    let create = |hook: &str, salt: &str| {
        format!(
            "(call ${hook} (i32.const 0) (local.get $len) (i32.const 900) {salt} (i32.const 1024) (i32.const 1000))
            (drop (call $read_return_data (i32.const 1044) (i32.const 0) (i32.const 1)))"
        )
    };
    let init = init_code(&[0x5f]);
    let plain = answering(&mut chain, &create("create1", ""), 21);
    let salted = answering(&mut chain, &create("create2", "(i32.const 900)"), 21);
    for (factory, made) in
        [(plain, plain.create(1)), (salted, salted.create2_from_code(B256::ZERO, &init))]
    {
        assert_eq!(send(&mut chain, factory, &init).output, through(&[made], &[0]));
        assert_eq!(chain.code(made)[..], [0x5f]);
        let reverts_with_aa = hex!("60aa5f5360015ffd");
        let failed = send(&mut chain, factory, reverts_with_aa);
        assert_eq!(failed.output, through(&[Address::ZERO], &[0xaa]));
    }
}

#[test]
fn a_bad_pointer_or_topic_count_reverts_with_no_data_and_keeps_the_gas() {
    let mut chain = new_chain();
    for bad in [
        "(call $msg_sender (i32.const 65517))",
        "(call $write_result (i32.const -1) (i32.const 2))",
        "(call $emit_log (i32.const 0) (i32.const 160) (i32.const 5))",
        "(call $emit_log (i32.const 0) (i32.const 31) (i32.const 1))",
    ] {
        let program =
            deploy(&mut chain, &format!("(call $write_result (i32.const 0) (i32.const 1)) {bad}"));
        let outcome = send(&mut chain, program, []);
        assert!(
            !outcome.success && outcome.output.is_empty() && outcome.gas_used < 31_000,
            "{bad}"
        );
    }
}

#[test]
fn returning_data_costs_at_least_what_evm_memory_would() {
    let mut chain = new_chain();
    let program = deploy(&mut chain, "(call $write_result (i32.const 0) (i32.const 65536))");
    chain.set_cached(program, true).unwrap();
    let words = 65_536 / 32;
    assert_eq!(send(&mut chain, program, []).gas_used, 21_000 + 3 * words + words * words / 512);
}

#[test]
fn storage_cannot_be_written_on_a_stipend() {
    let mut chain = new_chain();
    let program = deploy(&mut chain, STORE);
    let needed = chain.call(&tx(program, word(0))).unwrap().gas_used;
    let outcome = chain.send(&Tx { gas: Some(needed), ..tx(program, word(0)) }).unwrap();
    assert_eq!(outcome.halt.as_deref(), Some("out of gas"));
    assert_eq!(chain.storage_at(program, U256::ZERO), U256::ZERO);
}
