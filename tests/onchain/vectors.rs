//! The calls recorded from the deployed Solidity contract.

use std::collections::BTreeMap;

use alloy::{
    primitives::{Address, B256, Bytes, U256},
    sol_types::SolCall,
};
use registry_harness::{Event, World, abi::loginAndFundCall, fixture};
use serde::Deserialize;
use stylus_devnet::Tx;

/// What EIP-2929 asks for a cold account over a warm one.
const COLD_ACCOUNT_SURCHARGE: u64 = 2_500;

#[derive(Deserialize)]
struct Vectors {
    accounts: BTreeMap<Address, Account>,
    cases: Vec<Case>,
}

#[derive(Deserialize)]
struct Account {
    code: Bytes,
}

#[derive(Deserialize)]
struct Case {
    name: String,
    calls: Vec<Call>,
}

#[derive(Deserialize)]
struct Call {
    from: Address,
    value: u64,
    data: Bytes,
    success: bool,
    output: Bytes,
    logs: Vec<Log>,
    solidity_gas: u64,
}

#[derive(Debug, Deserialize, PartialEq)]
struct Log {
    topics: Vec<B256>,
    data: Bytes,
}

fn vectors() -> Vectors {
    fixture("tests/fixtures/registry.json")
}

/// Installs recipients that accept, revert, write, log and crash, and returns their addresses.
pub(crate) fn add_recipients(world: &mut World) -> Vec<Address> {
    let accounts = vectors().accounts;
    for (address, account) in &accounts {
        world.chain.set_code(*address, account.code.clone());
    }
    accounts.into_keys().collect()
}

/// Checks every call, and returns its gas beside the recorded one.
fn replay(mut start: World) -> Vec<(u64, u64)> {
    add_recipients(&mut start);
    let mut gas = Vec::new();
    for case in vectors().cases {
        let mut world = start.clone();
        for (number, call) in case.calls.into_iter().enumerate() {
            // The recording's coinbase was address 0, so paying that address found it warm.
            let pays_zero = [&loginAndFundCall::SELECTOR[..], &[0; 32]].concat();
            let surcharge =
                if call.data.starts_with(&pays_zero) { COLD_ACCOUNT_SURCHARGE } else { 0 };
            let value = U256::from(call.value);
            let outcome = world.mine(&Tx { value, ..world.tx(call.from, call.data) });
            let logs: Vec<Log> = (outcome.logs.iter())
                .filter(|log| !Event::is_addition(log))
                .map(|log| Log { topics: log.topics().to_vec(), data: log.data.data.clone() })
                .collect();
            assert_eq!(
                (outcome.success, outcome.output, logs),
                (call.success, call.output, call.logs),
                "call {number} of {:?}",
                case.name,
            );
            gas.push((outcome.gas_used, call.solidity_gas + surcharge));
        }
    }
    gas
}

#[test]
fn the_program_answers_every_recorded_call_alike() {
    assert_eq!(replay(World::stylus()).len(), 230);
}

#[test]
fn the_front_and_the_mock_answer_alike_and_leave_the_same_storage() {
    assert_eq!(replay(World::mirrored()).len(), 230);
}

#[test]
fn the_twin_answers_alike_with_gas_within_one_percent() {
    for (number, (twin, recorded)) in replay(World::twin()).into_iter().enumerate() {
        assert!(twin.abs_diff(recorded) * 100 <= recorded, "call {number}: {twin}, not {recorded}");
    }
}
