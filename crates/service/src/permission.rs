//! The three kinds of permission that clients can show by name. Each is the hash of its preimage.

use alloy_primitives::{Address, B256, Selector, keccak256};

/// The permission to sign one type of message for `service` alone. Prefer this kind.
pub fn for_service(service: Address, type_hash: B256) -> B256 {
    keccak256([service.as_slice(), type_hash.as_slice()].concat())
}

/// The permission to sign one type of message for every service that has this type, which is its
/// EIP-712 type hash.
pub fn for_type(type_string: &str) -> B256 {
    keccak256(type_string)
}

/// The permission to call one function of `target`.
pub fn for_call(target: Address, selector: impl Into<Selector>) -> B256 {
    keccak256([target.as_slice(), selector.into().as_slice()].concat())
}
