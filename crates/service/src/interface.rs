//! The registry's views. Each needs an answer of its type, so none succeeds where there is no code.

#![allow(missing_docs, reason = "abi/ISessionKeyRegistry.sol documents each function")]

use alloc::{vec, vec::Vec};

use alloy_primitives::{Address, B256, U256};
use alloy_sol_types::{SolCall, SolError, sol};
use stylus_sdk::{
    prelude::*,
    stylus_core::calls::{StaticCallContext, errors::Error},
};

use crate::RegistryUnavailable;

sol_interface! {
    /// The registry at an address, which may be that of its front.
    ///
    /// It has a method for each function of `ISessionKeyRegistry`, which documents them. In the
    /// parameters, `identity` and `user` are the wallet, and `signer` is the key. Every method fails
    /// at an address that has no code.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    interface Registry {
        function authorizationExpiries(address identity, address signer, bytes32[] permissions) external view returns (uint256[]);
        function authorizationExpiry(address user, address signer, bytes32 permission) external view returns (uint256);
        function eip712Domain() external view returns (bytes1, string, string, uint256, address, bytes32, uint256[]);
        function grantsOf(address identity, address signer) external view returns (bytes32[], uint256[]);
        function isAuthorized(address identity, address signer, bytes32 permission) external view returns (bool);
        function nonces(address identity, address signer) external view returns (uint256, uint256);
        function sessionKeysOf(address identity, uint256 cursor, uint256 limit) external view returns (address[], uint256);
    }
}

// `sol_interface!` would decode a struct as several results, and take silence for a yes.
sol! {
    function authorizations(address identity, address signer) returns ((address, address, bytes32[], uint256));
    function requireAuthorized(address identity, address signer, bytes32 permission);
}

impl Registry {
    /// The wallet, the key, the permissions that are valid now, and the earliest of their expiries.
    /// All are zero or empty when there is no such permission.
    pub fn authorizations(
        &self,
        host: &impl Host,
        context: impl StaticCallContext,
        identity: Address,
        signer: Address,
    ) -> Result<(Address, Address, Vec<B256>, U256), Error> {
        let question = authorizationsCall { identity, signer }.abi_encode();
        let answer = static_call(host, context, self.address, &question)?;
        Ok(authorizationsCall::abi_decode_returns_validate(&answer)?)
    }

    /// Succeeds only if the registry says that the permission is valid.
    ///
    /// # Errors
    ///
    /// The registry's own revert, with "Permission not granted" or "Session key expired".
    pub fn require_authorized(
        &self,
        host: &impl Host,
        context: impl StaticCallContext,
        identity: Address,
        signer: Address,
        permission: B256,
    ) -> Result<(), Error> {
        // `requireAuthorized` says yes with no data, as any empty account does, so it is asked only
        // for the reason of a no.
        if self.is_authorized(host, Call::new().gas(context.gas()), identity, signer, permission)? {
            return Ok(());
        }
        let question = requireAuthorizedCall { identity, signer, permission }.abi_encode();
        static_call(host, context, self.address, &question)?;
        Err(self.unavailable())
    }

    pub(crate) fn unavailable(&self) -> Error {
        Error::Revert(RegistryUnavailable { registry: self.address }.abi_encode())
    }
}
