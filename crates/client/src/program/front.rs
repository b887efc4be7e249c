//! The front: a Solidity contract that holds the storage and has the program run on it.

use std::sync::LazyLock;

use alloy::{
    primitives::{Address, B256, Bytes},
    sol,
};
use serde::Deserialize;

static RELEASED: LazyLock<Artifact> = LazyLock::new(|| {
    let json = include_str!("../../../../dist/front.json");
    serde_json::from_str(json).expect("scripts/front writes this form")
});

sol! {
    function program() external view returns (address);
    error ProgramHasNoCode(address program);
}

/// The contract at a registry's address, where the program is behind it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Front {
    /// Its address, which is the registry's.
    pub address: Address,
    /// Whether it is this release's, byte for byte. Other code has only named a program when asked,
    /// and may do anything.
    pub is_this_release: bool,
    /// Whether it answers a check at present.
    pub answers_checks: bool,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Artifact {
    init_code: Bytes,
    runtime_code: Bytes,
    /// Where the runtime code has the program's address, as a word.
    program_offsets: Vec<usize>,
}

pub(super) fn init_code(program: Address) -> Vec<u8> {
    [&RELEASED.init_code[..], &program.into_word()[..]].concat()
}

/// The program's address, if an account's code is this release's front.
pub(super) fn program_in(code: &[u8]) -> Option<Address> {
    let word = |offset: usize| offset..offset + B256::len_bytes();
    let first = code.get(word(*RELEASED.program_offsets.first()?))?;
    let program = Address::from_word(B256::from_slice(first));
    let mut expected = RELEASED.runtime_code.to_vec();
    for &offset in &RELEASED.program_offsets {
        expected[word(offset)].copy_from_slice(&program.into_word()[..]);
    }
    (code == expected).then_some(program)
}
