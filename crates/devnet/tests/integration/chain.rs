//! The in-process chain: state, snapshots, time and profiles.

use std::time::{SystemTime, UNIX_EPOCH};

use alloy_primitives::{Address, U256, hex};
use stylus_devnet::{Error, Tx};

use crate::support::*;

#[test]
fn a_call_gives_what_a_transaction_would_and_changes_nothing() {
    let mut chain = new_chain();
    let store = deploy(&mut chain, STORE);
    let called = chain.call(&tx(store, word(7))).unwrap();
    assert!(chain.storage(store).is_empty());
    assert_eq!(send(&mut chain, store, word(7)), called);
    assert_eq!(Vec::from_iter(chain.storage(store)), [(U256::ZERO, U256::from(7))]);
    send(&mut chain, store, word(0));
    assert!(chain.storage(store).is_empty());
}

#[test]
fn any_address_may_send_but_only_the_value_that_it_has() {
    let mut chain = new_chain();
    let contract = place(&mut chain, [0x00]);
    let transfer = Tx { from: contract, value: ETHER, ..tx(ALICE, []) };
    let Err(Error::Rejected(reason)) = chain.send(&transfer) else { panic!() };
    assert!(reason.starts_with("insufficient funds"), "{reason}");
    chain.set_balance(contract, ETHER);
    assert!(chain.send(&transfer).unwrap().success);
    assert_eq!(chain.balance(contract), U256::ZERO);
}

#[test]
fn calldata_has_no_eip_7623_floor() {
    assert_eq!(send(&mut new_chain(), ALICE, [1; 1_000]).gas_used, 21_000 + 16 * 1_000);
}

#[test]
fn a_contract_destroyed_as_it_is_made_leaves_nothing() {
    let mut chain = new_chain();
    let stores_then_self_destructs = hex!("60015f5533ff").into();
    let create =
        Tx { from: ALICE, value: ETHER, data: stores_then_self_destructs, ..Tx::default() };
    assert!(chain.send(&create).unwrap().success);
    assert!(chain.storage(ALICE.create(0)).is_empty() && chain.balance(ALICE.create(0)).is_zero());
}

#[test]
fn a_revert_uses_up_its_snapshot_and_the_later_ones() {
    let (mut chain, account) = (new_chain(), Address::repeat_byte(1));
    let [first, second, third] = [1, 2, 3].map(|value| {
        let snapshot = chain.snapshot();
        chain.set_storage(account, U256::ZERO, U256::from(value));
        chain.set_code(account, [value].into());
        snapshot
    });
    assert!(chain.revert(second));
    assert_eq!(
        (chain.storage_at(account, U256::ZERO), chain.code(account)),
        (U256::ONE, [1].into())
    );
    assert!(!chain.revert(second) && !chain.revert(third));
    assert!(chain.revert(first));
    assert!(chain.storage(account).is_empty() && chain.code(account).is_empty());
}

#[test]
fn a_clone_goes_its_own_way() {
    let mut chain = new_chain();
    let store = deploy(&mut chain, STORE);
    let mut clone = chain.clone();
    assert!(send(&mut clone, store, word(7)).success);
    assert!(chain.storage(store).is_empty());
}

#[test]
fn many_blocks_in_a_second_stay_on_the_wall_clock() {
    let wall = || SystemTime::now().duration_since(UNIX_EPOCH).unwrap().as_secs();
    let (before, mut chain) = (wall(), new_chain());
    for _ in 0..100 {
        send(&mut chain, ALICE, []);
    }
    assert!((before..=wall()).contains(&chain.timestamp()));
}

#[test]
fn a_profile_blames_the_instructions_of_a_loop_that_runs_out_of_gas() {
    let mut chain = new_chain();
    let call = Tx { gas: Some(100_000), ..tx(deploy(&mut chain, SPIN), []) };
    let profile = chain.profile(&call).unwrap();
    assert!(!profile.success && profile.instructions > 69_000.0 && profile.other == 0.0);
}

#[test]
fn a_profile_names_each_part_and_the_parts_add_up() {
    let mut chain = new_chain();
    let data = format!(r#"(data (i32.const 2000) "{}")"#, "z".repeat(994));
    let body = format!("(drop (memory.grow (i32.const 2))) {STORE} {STORE}");
    let program = chain.deploy_program(&module(&data, &body)).unwrap();
    let call = tx(program.address, word(7));
    let profile = chain.profile(&call).unwrap();
    assert_eq!(profile.gas_used, chain.call(&call).unwrap().gas_used);
    assert_eq!(profile.intrinsic, 21_000 + 31 * 4 + 16);
    // The segment takes 1,001 bytes with its header.
    assert_eq!(profile.static_data, 753);
    let figures = program.activation;
    assert_eq!(profile.entry + 753, 352 + 8_832 + figures.cached_init_cost + figures.init_cost);
    assert_eq!(profile.host_calls["pay_for_memory_grow"].gas, 1_000.0);
    let loads = profile.host_calls["storage_load_bytes32"];
    assert_eq!((loads.count, loads.gas), (2, 2_108.696));

    let whole = profile.intrinsic + profile.entry + profile.static_data + profile.memory;
    let host_calls: f64 = profile.host_calls.values().map(|calls| calls.gas).sum();
    let sum = whole as f64 + profile.instructions + host_calls;
    assert_eq!(sum.ceil() as u64, profile.gas_used);
    assert!((sum + profile.other - profile.gas_used as f64).abs() < 1e-6);
}
