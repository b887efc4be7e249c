//! The files of `dist/` agree with each other, with a chain, and with the earlier releases.

use alloy::primitives::{Address, B256, Bytes, keccak256};
use registry_harness::{
    STRANGER, World, first_release_wasm, fixture, front_init_code, second_release_wasm,
};
use serde::Deserialize;
use serde_json::Value;
use stylus_devnet::Tx;

fn field<T: for<'a> Deserialize<'a>>(file: &str, pointer: &str) -> T {
    T::deserialize(fixture::<Value>(file).pointer(pointer).expect(pointer)).unwrap()
}

fn listed<T: for<'a> Deserialize<'a>>(pointer: &str) -> T {
    field("dist/releases.json", pointer)
}

#[test]
fn the_deployer_puts_each_contract_at_its_standard_address() {
    let mut chain = World::empty_chain();
    let program: Address = listed("/standard/program");
    for (name, init_code) in [
        ("program", field("dist/program.json", "/initCode")),
        ("registry", front_init_code(program)),
        ("names", field("dist/names.json", "/initCode")),
    ] {
        let data = [&listed::<B256>("/standard/salt")[..], &init_code[..]].concat().into();
        let to = Some(listed("/standard/deployer"));
        let outcome = chain.send(&Tx { from: STRANGER, to, data, ..Tx::default() }).unwrap();
        assert_eq!(outcome.output[..], listed::<Address>(&format!("/standard/{name}"))[..]);
    }
    let code = chain.code(program);
    assert!(code.len() <= 24_576);
    assert_eq!(keccak256(code), listed::<B256>("/releases/0/program/codeHash"));
}

#[test]
fn the_list_knows_the_code_of_the_earlier_releases() {
    // Their wasm has no custom section.
    assert_eq!(keccak256(second_release_wasm()), listed::<B256>("/releases/1/program/fingerprint"));
    assert_eq!(keccak256(first_release_wasm()), listed::<B256>("/releases/2/program/fingerprint"));
    let front: Bytes = field("tests/fixtures/release-2/front.json", "/runtimeCode");
    assert_eq!(keccak256(front), listed::<B256>("/releases/1/front/codeHash"));
}
