//! The contracts that the tests deploy, and their functions.

use std::process::Command;

use alloy_primitives::{Address, Bytes, U256};
use alloy_sol_types::sol;
use serde_json::Value;

sol! {
    function activateProgram(address program);
    function login(address key, uint256 expiry, bytes32[] permissions, string origin);
    function revoke(address key, bytes32[] permissions, string origin);
    function setNote(address wallet, string note, uint256 deadline, bytes signature);
    function noteHashOf(address wallet);
}

pub(crate) const PROGRAM: &str = include_str!("../../../../dist/program.json");
pub(crate) const FRONT: &str = include_str!("../../../../dist/front.json");
pub(crate) const ARB_WASM: Address = Address::with_last_byte(0x71);
/// More than an activation costs. The rest comes back.
pub(crate) const DATA_FEE: U256 = U256::from_limbs([10_u64.pow(16), 0, 0, 0]);

/// That of a file in dist/.
pub(crate) fn init_code(json: &str) -> Bytes {
    serde_json::from_str::<Value>(json).unwrap()["initCode"].as_str().unwrap().parse().unwrap()
}

/// What a command prints. It must succeed.
pub(crate) fn run(command: &mut Command) -> String {
    let output = command.output().unwrap();
    let [printed, errors] =
        [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
    assert!(output.status.success(), "{printed}{errors}");
    printed
}
