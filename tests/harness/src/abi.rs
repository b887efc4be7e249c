//! Bindings made from the interface file, and shorthands for the commonest calls.
#![allow(missing_docs, clippy::too_many_arguments, reason = "generated code")]

use alloy::primitives::{Address, B256, U256};

use crate::ORIGIN;

alloy::sol!(
    #![sol(all_derives)]
    "../../abi/ISessionKeyRegistry.sol"
);

pub use ISessionKeyRegistry::*;

pub fn login(signer: Address, expiry: U256, permissions: &[B256]) -> loginCall {
    loginCall { signer, expiry, permissions: permissions.to_vec(), origin: ORIGIN.into() }
}

pub fn revoke(signer: Address, permissions: &[B256]) -> revokeCall {
    revokeCall { signer, permissions: permissions.to_vec(), origin: ORIGIN.into() }
}

pub fn revoke_key(signer: Address) -> revokeKeyCall {
    revokeKeyCall { signer, origin: ORIGIN.into() }
}

pub fn renounce(identity: Address) -> renounceCall {
    renounceCall { identity, origin: ORIGIN.into() }
}

pub fn expiry_of(user: Address, signer: Address, permission: B256) -> authorizationExpiryCall {
    authorizationExpiryCall { user, signer, permission }
}
