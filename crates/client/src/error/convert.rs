//! The library's errors for those of a node and of the contract.

use alloy::transports::TransportError;

use super::Error;
use crate::{Expiry, abi::ISessionKeyRegistry::ISessionKeyRegistryErrors as ContractError, rpc};

impl From<rpc::Error> for Error {
    fn from(error: rpc::Error) -> Self {
        use rpc::Error as Node;
        let boxed = |cause: Box<Node>| Box::new(Self::from(*cause));
        match error {
            Node::Reverted { data } => Self::Reverted { data },
            Node::InsufficientFunds => Self::InsufficientFunds,
            Node::LacksFunds { address, balance, need } => {
                Self::LacksFunds { address, balance, need }
            }
            Node::TooMuchGas => Self::TooMuchGas,
            Node::OutOfGas { limit } => Self::OutOfGas { limit },
            Node::NoWallet => Self::NoWallet,
            Node::NonceLost => Self::NonceLost,
            Node::TransactionReverted { hash, cause } => {
                Self::TransactionReverted { hash, cause: cause.map(boxed) }
            }
            Node::Unconfirmed { hash } => Self::Unconfirmed { hash },
            Node::UnreadableReceipt { hash, cause } => {
                Self::UnreadableReceipt { hash, cause: boxed(cause) }
            }
            Node::Unacknowledged { hash, cause } => {
                Self::Unacknowledged { hash, cause: boxed(cause) }
            }
            Node::Behind { needed } => Self::Behind { needed },
            Node::NoClock { cause } => Self::NoClock { cause: boxed(cause) },
            Node::BadAnswer { request } => Self::BadAnswer { request },
            Node::Rpc(error) => Self::Rpc(error),
        }
    }
}

impl From<TransportError> for Error {
    fn from(error: TransportError) -> Self {
        rpc::Error::from(error).into()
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
