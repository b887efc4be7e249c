//! The registry's functions that change something. They return nothing, as a call to an empty
//! account does, so each first makes sure that there is code to call. Solidity does the same, and
//! the SDK's `sol_interface!` does not.

#![allow(clippy::too_many_arguments, reason = "they are the registry's")]

use alloc::{string::String, vec::Vec};

use alloy_primitives::{Address, B256, Bytes, U256};
use alloy_sol_types::{SolCall, sol};
use stylus_sdk::{
    prelude::*,
    stylus_core::calls::{MutatingCallContext, NonPayableCallContext, errors::Error},
};

use crate::Registry;

sol! {
    function cancelSignedLogins();
    function login(address signer, uint256 expiry, bytes32[] permissions, string origin);
    function loginAndFund(address signer, uint256 expiry, bytes32[] permissions, string origin);
    function loginWithSignature(address identity, address signer, uint256 expiry, bytes32[] permissions, string origin, uint256 deadline, bytes signature);
    function renounce(address identity, string origin);
    function revoke(address signer, bytes32[] permissions, string origin);
    function revokeKey(address signer, string origin);
    function revokeKeyWithSignature(address identity, address signer, string origin, uint256 deadline, bytes signature);
    function revokeKeys(address[] signers, string origin);
}

/// Makes methods of the form that `sol_interface!` gives them.
macro_rules! methods {
    ($($(#[$doc:meta])* fn $name:ident($($argument:ident: $type:ty),*) -> $call:ident, $context:ident;)*) => {
        impl Registry {
            $($(#[$doc])*
            pub fn $name(&self, host: &impl Host, context: impl $context $(, $argument: $type)*) -> Result<(), Error> {
                self.write(host, context, &$call { $($argument),* }.abi_encode())
            })*
        }
    };
}

methods! {
    /// Voids every signed login of the caller that has not been sent.
    fn cancel_signed_logins() -> cancelSignedLoginsCall, NonPayableCallContext;
    /// Grants `permissions` from the caller to a key, until `expiry`.
    fn login(signer: Address, expiry: U256, permissions: Vec<B256>, origin: String) -> loginCall, NonPayableCallContext;
    /// As [`login`](Self::login), and pays the call's value to the key.
    fn login_and_fund(signer: Address, expiry: U256, permissions: Vec<B256>, origin: String) -> loginAndFundCall, MutatingCallContext;
    /// Sends a login that `identity` has signed.
    fn login_with_signature(identity: Address, signer: Address, expiry: U256, permissions: Vec<B256>, origin: String, deadline: U256, signature: Bytes) -> loginWithSignatureCall, NonPayableCallContext;
    /// Gives up all that the caller holds from `identity`.
    fn renounce(identity: Address, origin: String) -> renounceCall, NonPayableCallContext;
    /// Takes `permissions` from a key of the caller.
    fn revoke(signer: Address, permissions: Vec<B256>, origin: String) -> revokeCall, NonPayableCallContext;
    /// Takes all that it holds from a key of the caller.
    fn revoke_key(signer: Address, origin: String) -> revokeKeyCall, NonPayableCallContext;
    /// Sends a revocation that `identity` or the key has signed.
    fn revoke_key_with_signature(identity: Address, signer: Address, origin: String, deadline: U256, signature: Bytes) -> revokeKeyWithSignatureCall, NonPayableCallContext;
    /// As [`revoke_key`](Self::revoke_key), for several keys.
    fn revoke_keys(signers: Vec<Address>, origin: String) -> revokeKeysCall, NonPayableCallContext;
}

impl Registry {
    fn write(
        &self,
        host: &impl Host,
        context: impl MutatingCallContext,
        data: &[u8],
    ) -> Result<(), Error> {
        if host.code_size(self.address) == 0 {
            return Err(self.unavailable());
        }
        call(host, context, self.address, data).map(drop)
    }
}
