//! Calls between wasm and EVM code: context, rollback and re-entry.

use alloy_primitives::{Address, U256, hex};
use stylus_devnet::{Chain, Tx};

use crate::support::*;

const OK: u8 = 0;
const FAILED: u8 = 2;

/// One forwarder in wasm and one in EVM code.
fn forwarders(chain: &mut Chain, kind: Kind) -> [Address; 2] {
    [deploy(chain, &wasm_forwarder(kind)), place(chain, evm_forwarder(kind))]
}

fn slot(chain: &Chain, address: Address) -> u64 {
    chain.storage_at(address, U256::ZERO).to()
}

#[test]
fn a_call_carries_data_and_value_through_wasm_and_evm_in_turn() {
    let mut chain = new_chain();
    let store = deploy(&mut chain, STORE);
    let [wasm, evm] = forwarders(&mut chain, Kind::Call);
    let call = tx(evm, through(&[wasm, evm, store], &word(7)));
    let outcome = chain.send(&Tx { value: U256::from(5), ..call }).unwrap();
    assert_eq!(outcome.output, [&[OK; 3][..], &word(0), evm.as_slice()].concat());
    assert_eq!((slot(&chain, store), chain.balance(store)), (7, U256::from(5)));
    assert_eq!(outcome.logs[0].address, store);
}

#[test]
fn a_delegate_call_runs_the_program_as_the_proxy() {
    let mut chain = new_chain();
    let store = deploy(&mut chain, STORE);
    for proxy in forwarders(&mut chain, Kind::Delegate) {
        let outcome = send(&mut chain, proxy, through(&[store], &word(7)));
        assert_eq!(outcome.output, [&[OK][..], &word(0), ALICE.as_slice()].concat());
        assert_eq!((slot(&chain, proxy), slot(&chain, store)), (7, 0));
        assert_eq!(outcome.logs[0].address, proxy);
    }
}

#[test]
fn a_static_call_may_read_but_not_store_log_or_create() {
    let mut chain = new_chain();
    let store = deploy(&mut chain, STORE);
    send(&mut chain, store, word(7));
    let zeros = |count: usize| "(i32.const 0)".repeat(count);
    let writers = [
        format!(
            "(call $storage_cache_bytes32 {}) (call $storage_flush_cache {})",
            zeros(2),
            zeros(1)
        ),
        format!("(call $emit_log {})", zeros(3)),
        format!("(call $create1 {})", zeros(5)),
    ]
    .map(|body| deploy(&mut chain, &body));
    let [middle, _] = forwarders(&mut chain, Kind::Call);
    for caller in forwarders(&mut chain, Kind::Static) {
        assert_eq!(send(&mut chain, caller, store).output[..33], [&[OK][..], &word(7)].concat());
        for writer in writers {
            assert!(chain.call(&tx(writer, [])).unwrap().success);
            assert_eq!(send(&mut chain, caller, writer).output[..], [FAILED]);
            let nested = send(&mut chain, caller, through(&[middle, writer], &[]));
            assert_eq!(nested.output[..], [OK, FAILED]);
        }
    }
}

#[test]
fn a_static_call_cannot_send_value() {
    let mut chain = new_chain();
    let pays_one_wei = wasm_forwarder(Kind::Call)
        .replace("(call $msg_value (i32.const 900))", "(i32.store8 (i32.const 931) (i32.const 1))");
    let (payer, payee) = (deploy(&mut chain, &pays_one_wei), Address::repeat_byte(9));
    chain.set_balance(payer, U256::ONE);
    let caller = place(&mut chain, evm_forwarder(Kind::Static));
    assert_eq!(send(&mut chain, caller, through(&[payer, payee], &[])).output[..], [OK, FAILED]);
    assert_eq!(send(&mut chain, payer, payee).output[..], [OK]);
    assert_eq!(send(&mut chain, payer, payee).output[..], [FAILED], "it has no more");
    assert_eq!(chain.balance(payee), U256::ONE);
}

#[test]
fn a_callee_that_fails_is_undone_and_its_caller_goes_on() {
    let mut chain = new_chain();
    for (ending, data_len) in [("(return (i32.const 1))", 52), ("(unreachable)", 0), (SPIN, 0)] {
        let callee = deploy(&mut chain, &format!("{STORE} {ending}"));
        for caller in forwarders(&mut chain, Kind::Call) {
            let call = tx(caller, through(&[callee], &word(7)));
            let outcome = chain.send(&Tx { value: U256::ONE, gas: Some(200_000), ..call }).unwrap();
            assert!(outcome.success && outcome.logs.is_empty());
            assert_eq!((outcome.output[0], outcome.output.len()), (FAILED, 1 + data_len));
            assert_eq!((slot(&chain, callee), chain.balance(callee)), (0, U256::ZERO));
        }
    }
}

#[test]
fn a_caller_that_reverts_undoes_its_callee() {
    let mut chain = new_chain();
    let store = deploy(&mut chain, STORE);
    let caller =
        deploy(&mut chain, &format!("{} (return (i32.const 1))", wasm_forwarder(Kind::Call)));
    let outcome = send(&mut chain, caller, through(&[store], &word(7)));
    assert_eq!((outcome.success, outcome.output[0]), (false, OK));
    assert_eq!((slot(&chain, store), outcome.logs.len()), (0, 0));
}

#[test]
fn a_refund_earned_by_a_callee_reaches_the_transaction() {
    let mut chain = new_chain();
    let store = deploy(&mut chain, STORE);
    send(&mut chain, store, word(7));
    for caller in forwarders(&mut chain, Kind::Call) {
        assert_eq!(chain.profile(&tx(caller, through(&[store], &word(0)))).unwrap().refund, 4_800);
    }
}

#[test]
fn a_program_is_told_when_it_is_entered_again() {
    let mut chain = new_chain();
    let report = "(if (i32.eqz (local.get $len)) (then
        (i32.store8 (i32.const 0) (call $msg_reentrant))
        (call $write_result (i32.const 0) (i32.const 1))
        (return (i32.const 0))))";
    let program = deploy(&mut chain, &format!("{report} {}", wasm_forwarder(Kind::Call)));
    let evm = place(&mut chain, evm_forwarder(Kind::Call));
    let proxy = place(&mut chain, evm_forwarder(Kind::Delegate));
    assert_eq!(send(&mut chain, evm, program).output[..], [OK, 0]);
    assert_eq!(send(&mut chain, proxy, program).output[..], [OK, 0]);
    assert_eq!(send(&mut chain, program, through(&[evm, program], &[])).output[..], [OK, OK, 1]);
}

#[test]
fn the_storage_cache_hides_a_callees_write_until_it_is_cleared() {
    let mut chain = new_chain();
    let stores_nine = place(&mut chain, hex!("60095f55"));
    for (clear, seen) in [(0, 0), (1, 9)] {
        let load = "(call $storage_load_bytes32 (i32.const 100) (i32.const 200))";
        let flush = format!("(call $storage_flush_cache (i32.const {clear}))");
        let call = wasm_forwarder(Kind::Delegate);
        let answer = "(call $write_result (i32.const 200) (i32.const 32))";
        let program = deploy(&mut chain, &format!("{load} {flush} {call} {load} {answer}"));
        assert_eq!(send(&mut chain, program, stores_nine).output[..], word(seen));
        assert_eq!(slot(&chain, program), 9);
    }
}

#[test]
fn programs_share_the_free_pages_while_they_are_open_together() {
    let mut chain = new_chain();
    let [wasm, _] = forwarders(&mut chain, Kind::Call);
    let memory_gas = |chain: &Chain, to, data| chain.profile(&tx(to, data)).unwrap().memory;
    assert_eq!(memory_gas(&chain, wasm, through(&[wasm, ALICE], &[])), 0);
    assert_eq!(memory_gas(&chain, wasm, through(&[wasm, wasm, ALICE], &[])), 1_000);

    let call = "(drop (call $static_call_contract
        (i32.const 0) (i32.const 0) (i32.const 0) (i64.const -1) (i32.const 100)))";
    let (one_by_one, store) = (deploy(&mut chain, &call.repeat(3)), deploy(&mut chain, STORE));
    assert_eq!(memory_gas(&chain, one_by_one, store.to_vec()), 0);
}
