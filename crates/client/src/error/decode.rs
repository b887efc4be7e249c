//! The library's errors for those of a node and of the contract.

use alloy::transports::TransportError;

use super::Error;
use crate::{
    Expiry, abi::ISessionKeyRegistry::ISessionKeyRegistryErrors as ContractError, failure::says,
};

impl From<TransportError> for Error {
    fn from(error: TransportError) -> Self {
        let Some(answer) = error.as_error_resp() else {
            return Self::Rpc(error);
        };
        // Nodes share no codes for these, only words.
        let says = |phrases| says(&answer.message, phrases);
        if says(&["revert"]) {
            Self::Reverted { data: answer.as_revert_data().unwrap_or_default() }
        } else if says(&["insufficient funds", "insufficient balance"]) {
            Self::InsufficientFunds
        } else if says(&["out of gas", "gas required exceeds"]) {
            Self::TooMuchGas
        } else {
            Self::Rpc(error)
        }
    }
}

impl From<ContractError> for Error {
    fn from(error: ContractError) -> Self {
        match error {
            ContractError::TooManyPermissions(e) => {
                Self::TooManyPermissions { count: e.count, limit: e.limit }
            }
            ContractError::NothingToRenounce(e) => {
                Self::NothingToRenounce { identity: e.identity, signer: e.signer }
            }
            ContractError::SignatureExpired(e) => {
                Self::SignatureExpired { deadline: Expiry(e.deadline) }
            }
            ContractError::InvalidSignature(e) => {
                Self::InvalidSignature { identity: e.identity, nonce: e.nonce }
            }
            ContractError::InvalidCursor(e) => Self::InvalidCursor { cursor: e.cursor },
        }
    }
}
