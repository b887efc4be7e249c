//! Programs and the gas that Nitro's VM charged for them.

use std::collections::BTreeMap;

use alloy_primitives::{Address, B256, Bytes, U256};
use serde::Deserialize;
use stylus_devnet::{Chain, Config, Error, Tx};

#[derive(Deserialize)]
pub(crate) struct Vectors {
    from: Address,
    accounts: BTreeMap<Address, Account>,
    pub(crate) cases: Vec<Case>,
}

#[derive(Deserialize)]
struct Account {
    code: Bytes,
}

#[derive(Deserialize)]
pub(crate) struct Case {
    name: String,
    pub(crate) wasm: Bytes,
    activation: Option<Figures>,
    calls: Vec<Call>,
}

#[derive(Debug, Deserialize, PartialEq)]
struct Figures {
    asm_estimate: u64,
    cached_init_cost: u64,
    footprint: u64,
    init_cost: u64,
}

#[derive(Deserialize)]
struct Call {
    cached: bool,
    value: u64,
    gas: u64,
    data: Bytes,
    #[serde(flatten)]
    answer: Answer,
}

#[derive(Debug, Deserialize, PartialEq)]
struct Answer {
    gas_used: u64,
    success: bool,
    output: Bytes,
    logs: Vec<Log>,
}

#[derive(Debug, Deserialize, PartialEq)]
struct Log {
    topics: Vec<B256>,
    data: Bytes,
}

pub(crate) fn vectors() -> Vectors {
    serde_json::from_str(include_str!("../fixtures/stylus.json")).unwrap()
}

#[test]
fn every_recorded_case_matches_to_the_unit_of_gas() {
    let Vectors { from, accounts, cases } = vectors();
    assert_eq!(cases.len(), 32);
    for Case { name, wasm, activation, calls } in cases {
        let mut chain = Chain::new(Config::default());
        for (address, account) in &accounts {
            chain.set_code(*address, account.code.clone());
        }
        let deployed = chain.deploy_program(&wasm);
        let Some(expected) = activation else {
            let Err(Error::Program(reason)) = deployed else { panic!("{name}: {deployed:?}") };
            assert!(reason.starts_with("program activation failed"), "{name}: {reason}");
            continue;
        };
        let program = deployed.unwrap_or_else(|error| panic!("{name}: {error}"));
        let stylus_devnet::Activation {
            asm_estimate, cached_init_cost, footprint, init_cost, ..
        } = program.activation;
        let figures = Figures { asm_estimate, cached_init_cost, footprint, init_cost };
        assert_eq!(figures, expected, "{name}");
        for (index, call) in calls.into_iter().enumerate() {
            chain.set_cached(program.address, call.cached).unwrap();
            let (to, value) = (Some(program.address), U256::from(call.value));
            let tx = Tx { from, to, value, data: call.data, gas: Some(call.gas) };
            let outcome = chain.send(&tx).unwrap();
            let logs = (outcome.logs.iter())
                .map(|log| Log { topics: log.topics().to_vec(), data: log.data.data.clone() });
            let answer = Answer {
                gas_used: outcome.gas_used,
                success: outcome.success,
                output: outcome.output,
                logs: logs.collect(),
            };
            assert_eq!(answer, call.answer, "{name}, call {index}");
        }
    }
}
