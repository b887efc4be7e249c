//! ArbWasm and ArbWasmCache: activation, expiry, keepalive and the cache.

use alloy_primitives::{Address, B256, U256, keccak256};
use alloy_sol_types::{SolCall, SolError, SolEvent, sol};
use stylus_devnet::{Chain, DEV_ACCOUNT, Outcome, Tx};

use crate::support::*;

sol! {
    function codehashKeepalive(bytes32 codehash);
    function codehashVersion(bytes32 codehash) returns (uint16);
    function programTimeLeft(address program) returns (uint64);
    function programInitGas(address program) returns (uint64 gas, uint64 cached);
    function cacheProgram(address program);
    function codehashIsCached(bytes32 codehash) returns (bool);
    function allCacheManagers() returns (address[]);
    function addWasmCacheManager(address manager);
    function removeWasmCacheManager(address manager);
    event ProgramActivated(bytes32 indexed codehash, bytes32 moduleHash, address program, uint256 dataFee, uint16 version);
    error ProgramNotWasm();
    error ProgramNotActivated();
    error ProgramUpToDate();
    error ProgramExpired(uint64 age);
    error ProgramKeepaliveTooSoon(uint64 age);
    error ProgramInsufficientValue(uint256 have, uint256 want);
}

const DAY: u64 = 86_400;

fn view<C: SolCall>(chain: &Chain, to: Address, call: C) -> C::Return {
    C::abi_decode_returns(&chain.call(&tx(to, call.abi_encode())).unwrap().output).unwrap()
}

#[track_caller]
fn assert_reverts(chain: &Chain, tx: &Tx, error: impl SolError) {
    let Outcome { success, output, .. } = chain.call(tx).unwrap();
    assert_eq!((success, output), (false, error.abi_encode().into()));
}

fn keepalive(codehash: B256) -> Tx {
    Tx { value: ETHER, ..tx(ARB_WASM, codehashKeepaliveCall { codehash }.abi_encode()) }
}

/// A chain with an active program, its code hash, and the time of its activation.
fn active() -> (Chain, Address, B256, u64) {
    let mut chain = new_chain();
    let program = deploy(&mut chain, STORE);
    let (codehash, activated_at) = (keccak256(chain.code(program)), chain.timestamp());
    (chain, program, codehash, activated_at)
}

fn inactive() -> (Chain, Address) {
    let mut chain = new_chain();
    let program = place(&mut chain, stylus_code(&module("", STORE)));
    (chain, program)
}

#[test]
fn a_program_that_is_not_activated_burns_all_its_gas() {
    let (mut chain, program) = inactive();
    let outcome = chain.send(&Tx { gas: Some(500_000), ..tx(program, []) }).unwrap();
    assert_eq!((outcome.success, outcome.gas_used), (false, 500_000));
    assert!(outcome.halt.unwrap().starts_with("ProgramNotActivated()"));
    let version = tx(ARB_WASM, programVersionCall { program }.abi_encode());
    assert_reverts(&chain, &version, ProgramNotActivated);
}

#[test]
fn activation_keeps_the_data_fee_and_returns_the_rest() {
    let (mut chain, program) = inactive();
    let fee =
        activateProgramCall::abi_decode_returns(&chain.call(&activation(program)).unwrap().output);
    let want = fee.unwrap().dataFee;
    let have = want - U256::ONE;
    assert_reverts(
        &chain,
        &Tx { value: have, ..activation(program) },
        ProgramInsufficientValue { have, want },
    );

    let before = chain.balance(ALICE);
    let outcome = chain.send(&activation(program)).unwrap();
    assert_eq!((chain.balance(ALICE), chain.balance(ARB_WASM)), (before - want, U256::ZERO));
    let event = ProgramActivated::decode_log(&outcome.logs[0]).unwrap();
    let codehash = keccak256(chain.code(program));
    assert_eq!(
        (event.codehash, event.program, event.dataFee, event.version),
        (codehash, program, want, 2)
    );
    assert_eq!(view(&chain, ARB_WASM, codehashVersionCall { codehash }), 2);
    assert_reverts(&chain, &activation(program), ProgramUpToDate);
}

#[test]
fn only_stylus_code_can_be_activated() {
    let mut chain = new_chain();
    for other in [ALICE, Address::repeat_byte(1), place(&mut chain, [0x00])] {
        assert_reverts(&chain, &activation(other), ProgramNotWasm);
    }
}

#[test]
fn a_program_expires_after_365_days_and_comes_back_with_its_storage() {
    let (mut chain, program, codehash, activated_at) = active();
    chain.set_next_timestamp(activated_at + 365 * DAY);
    assert_eq!(view(&chain, ARB_WASM, programTimeLeftCall { program }), 0);
    assert!(send(&mut chain, program, word(7)).success);

    let age = 365 * DAY + 1;
    chain.set_next_timestamp(activated_at + age);
    assert_reverts(&chain, &keepalive(codehash), ProgramExpired { age });
    assert!(send(&mut chain, program, []).halt.unwrap().starts_with("ProgramExpired"));

    assert!(chain.send(&activation(program)).unwrap().success);
    assert_eq!(send(&mut chain, program, []).output[..32], word(7));
}

#[test]
fn keepalive_works_from_day_31_and_starts_the_year_again() {
    let (mut chain, program, codehash, activated_at) = active();
    let age = 31 * DAY - 1;
    chain.set_next_timestamp(activated_at + age);
    assert_reverts(&chain, &keepalive(codehash), ProgramKeepaliveTooSoon { age });

    chain.set_next_timestamp(activated_at + 31 * DAY);
    assert!(!chain.call(&Tx { value: U256::ZERO, ..keepalive(codehash) }).unwrap().success);
    assert!(chain.send(&keepalive(codehash)).unwrap().success);
    chain.set_next_timestamp(activated_at + 366 * DAY);
    assert_eq!(view(&chain, ARB_WASM, programTimeLeftCall { program }), 30 * DAY);
}

#[test]
fn an_activation_is_undone_by_its_callers_revert_and_by_a_snapshot() {
    let (mut chain, program) = inactive();
    let reverting =
        deploy(&mut chain, &format!("{} (return (i32.const 1))", wasm_forwarder(Kind::Call)));
    let data = through(&[ARB_WASM], &activation(program).data);
    let outcome = chain.send(&Tx { value: ETHER, ..tx(reverting, data) }).unwrap();
    assert_eq!((outcome.success, outcome.output[0]), (false, 0), "the inner call succeeded");
    assert!(!send(&mut chain, program, []).success);

    let snapshot = chain.snapshot();
    chain.send(&activation(program)).unwrap();
    assert!(send(&mut chain, program, []).success);
    chain.revert(snapshot);
    assert!(!send(&mut chain, program, []).success);
}

#[test]
fn the_precompiles_refuse_static_writes_delegate_calls_and_stray_value() {
    let (mut chain, program, ..) = active();
    let data = through(&[ARB_WASM_CACHE], &cacheProgramCall { program }.abi_encode());
    for kind in [Kind::Static, Kind::Delegate, Kind::Call] {
        chain.set_code(DEV_ACCOUNT, evm_forwarder(kind));
        let outcome = chain.call(&Tx { from: DEV_ACCOUNT, ..tx(DEV_ACCOUNT, &data) }).unwrap();
        assert_eq!(outcome.output[0] == 0, matches!(kind, Kind::Call), "{kind:?}");
    }
    let version = tx(ARB_WASM, programVersionCall { program }.abi_encode());
    assert!(!chain.call(&Tx { value: U256::ONE, ..version }).unwrap().success);
    assert!(!send(&mut chain, ARB_WASM, [1, 2, 3, 4]).success);
}

#[test]
fn caching_saves_what_program_init_gas_says_and_snapshots_too() {
    let (mut chain, program, codehash, _) = active();
    let init = view(&chain, ARB_WASM, programInitGasCall { program });
    let uncached = send(&mut chain, program, []).gas_used;
    let snapshot = chain.snapshot();
    chain.set_cached(program, true).unwrap();
    assert!(view(&chain, ARB_WASM_CACHE, codehashIsCachedCall { codehash }));
    assert_eq!(uncached - send(&mut chain, program, []).gas_used, init.gas - init.cached);
    chain.revert(snapshot);
    assert!(!view(&chain, ARB_WASM_CACHE, codehashIsCachedCall { codehash }));
    assert!(chain.set_cached(ALICE, true).is_err());
}

#[test]
fn only_the_owner_and_its_managers_change_the_cache() {
    let (mut chain, program, ..) = active();
    let cache = tx(ARB_WASM_CACHE, cacheProgramCall { program }.abi_encode());
    let add = tx(ARB_OWNER, addWasmCacheManagerCall { manager: ALICE }.abi_encode());
    assert!(!chain.call(&cache).unwrap().success);
    assert!(!chain.call(&add).unwrap().success);

    for _ in 0..2 {
        chain.send(&Tx { from: DEV_ACCOUNT, ..add.clone() }).unwrap();
    }
    assert_eq!(view(&chain, ARB_WASM_CACHE, allCacheManagersCall), [ALICE]);
    assert!(chain.call(&cache).unwrap().success);

    let remove = tx(ARB_OWNER, removeWasmCacheManagerCall { manager: ALICE }.abi_encode());
    chain.send(&Tx { from: DEV_ACCOUNT, ..remove }).unwrap();
    assert!(!chain.call(&cache).unwrap().success);
}
