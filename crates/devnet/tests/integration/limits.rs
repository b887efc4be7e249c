//! Programs that never stop by themselves.

use std::time::Duration;

use alloy_primitives::hex;
use stylus_devnet::{Chain, Config, Error, Tx};

use crate::support::*;

#[test]
fn an_endless_loop_ends_at_the_chains_gas_limit_whatever_it_asks_for() {
    // On a busy machine the default timeout would come first.
    let execution_timeout = Duration::from_secs(300);
    let mut chain =
        Chain::new(Config { gas_limit: 2_000_000, execution_timeout, ..Config::default() });
    let host_loop = "(loop $forever (drop (call $chainid)) (br $forever))";
    let evm_loop = hex!("5b5f56");
    for looping in
        [deploy(&mut chain, SPIN), deploy(&mut chain, host_loop), place(&mut chain, evm_loop)]
    {
        let outcome = chain.send(&Tx { gas: Some(u64::MAX), ..tx(looping, []) }).unwrap();
        assert_eq!((outcome.halt.as_deref(), outcome.gas_used), (Some("out of gas"), 2_000_000));
    }
}

#[test]
fn a_loop_with_gas_to_spare_is_timed_out_and_not_mined() {
    let execution_timeout = Duration::from_secs(1);
    let mut chain =
        Chain::new(Config { gas_limit: u64::MAX, execution_timeout, ..Config::default() });
    let program = deploy(&mut chain, &format!("{STORE} {SPIN}"));
    let caller = place(&mut chain, evm_forwarder(Kind::Call));
    let call = Tx { value: ETHER, ..tx(caller, through(&[program], &word(7))) };
    assert_eq!(chain.send(&call), Err(Error::Timeout(execution_timeout)));
    assert!(chain.storage(program).is_empty() && chain.balance(caller).is_zero());
}

#[test]
fn endless_recursion_inside_wasm_burns_the_gas() {
    let mut chain = new_chain();
    for locals in [0, 348] {
        let function = format!("(func $again (local {}) (call $again))", "i64 ".repeat(locals));
        let program = chain.deploy_program(&module(&function, "(call $again)")).unwrap().address;
        let outcome = send(&mut chain, program, []);
        assert_eq!(outcome.halt.as_deref(), Some("the program overflowed its stack"));
        assert_eq!(outcome.gas_used, 100_000_000);
    }
}

#[test]
fn endless_recursion_across_calls_ends_without_deepening_the_native_stack() {
    let calls_itself = "(call $contract_address (i32.const 0))
        (return (call $static_call_contract
            (i32.const 0) (i32.const 0) (i32.const 0) (i64.const -1) (i32.const 100)))";
    let mut chain = new_chain();
    let program = deploy(&mut chain, calls_itself);
    let small_stack = std::thread::Builder::new().stack_size(256 << 10);
    let run = small_stack.spawn(move || chain.profile(&tx(program, [])).unwrap());
    let profile = run.unwrap().join().unwrap();
    assert!(!profile.success);
    assert!((100..=128).contains(&profile.host_calls["static_call_contract"].count));
}

#[test]
fn running_out_of_ink_comes_before_a_trap_a_result_or_a_log() {
    let mut chain = new_chain();
    let costly = "(block (drop (i64.popcnt (i64.const 1))))".repeat(200);
    for ending in
        ["", "(unreachable)", "(call $emit_log (i32.const 0) (i32.const 0) (i32.const 0))"]
    {
        let program = deploy(&mut chain, &format!("{costly} {ending}"));
        let ample = chain.profile(&tx(program, [])).unwrap();
        let gas = ample.intrinsic + ample.entry + 100;
        let outcome = chain.send(&Tx { gas: Some(gas), ..tx(program, []) }).unwrap();
        assert_eq!((outcome.halt.as_deref(), outcome.gas_used), (Some("out of gas"), gas));
    }
}

#[test]
fn memory_cannot_grow_past_128_pages() {
    let mut chain = new_chain();
    let program = deploy(&mut chain, "(drop (memory.grow (i32.load (i32.const 0))))");
    let mut grow = |pages: u32| send(&mut chain, program, pages.to_le_bytes());
    assert_eq!(grow(127).gas_used / 100_000, (31_873_999 + 126_000 + 30_000) / 100_000);
    for pages in [128, 1 << 16, u32::MAX] {
        assert_eq!(grow(pages).halt.as_deref(), Some("out of gas"));
    }
}
