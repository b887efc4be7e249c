//! The front: a Solidity contract that holds the storage and has the program run on it.

use alloy::{
    primitives::{Address, B256, keccak256},
    sol,
};

use super::release::{FRONT, Release, ReleasedFront};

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
    /// Whether it is this release's, byte for byte.
    pub is_this_release: bool,
    /// The release whose front it is, byte for byte. Other code has only named a program when
    /// asked, and may do anything.
    pub release: Option<&'static Release>,
    /// Whether it answers a check at present.
    pub answers_checks: bool,
    /// Whether it is known to cancel signed logins while the program is stopped.
    pub cancels_signed_logins: bool,
}

pub(super) fn init_code(program: Address) -> Vec<u8> {
    [&FRONT.init_code[..], &program.into_word()[..]].concat()
}

/// The front and its program's address, if an account's code is the front of a release.
pub(super) fn recognise(address: Address, code: &[u8]) -> Option<(Front, Address)> {
    Release::all().iter().find_map(|release| {
        let released = release.front.as_ref()?;
        let program = program_in(code, released)?;
        let front = Front {
            address,
            is_this_release: release.is_current(),
            release: Some(release),
            answers_checks: true,
            cancels_signed_logins: released.cancels_signed_logins,
        };
        Some((front, program))
    })
}

fn program_in(code: &[u8], front: &ReleasedFront) -> Option<Address> {
    let word = |offset: usize| offset..offset + B256::len_bytes();
    let first = code.get(word(*front.program_offsets.first()?))?;
    let program = Address::from_word(B256::from_slice(first));
    let mut blank = code.to_vec();
    for &offset in &front.program_offsets {
        // Every copy must name the same program, or the front could report one and call another.
        blank.get_mut(word(offset)).filter(|copy| **copy == program.into_word()[..])?.fill(0);
    }
    (keccak256(blank) == front.code_hash).then_some(program)
}
