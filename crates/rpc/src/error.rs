//! What can go wrong between a client and a node.

use alloy::{
    primitives::{Address, B256, Bytes, U256},
    rpc::json_rpc::ErrorPayload,
    sol_types::SolInterface,
    transports::{RpcError, TransportError},
};

use crate::{Classify, ErrorClass, classify, classify::innermost, hide_url};

/// The result of anything that talks to a node.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a request or a transaction failed. Each prints as one line.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "each message says what its fields are")]
pub enum Error {
    #[error("the call reverted with {data}")]
    Reverted { data: Bytes },
    #[error("the sender has too little ether for this transaction and its gas")]
    InsufficientFunds,
    #[error("{address} has {balance} wei, and this needs {need}")]
    LacksFunds { address: Address, balance: U256, need: U256 },
    #[error("this needs more gas than one transaction may use: send it in parts")]
    TooMuchGas,
    #[error("it runs out of gas with a limit of {limit}, and works with a higher one")]
    OutOfGas { limit: u64 },
    #[error("the provider has no wallet to send from")]
    NoWallet,
    #[error("another transaction of the sender took this one's nonce, so it was not carried out")]
    NonceLost,
    /// The cause is what the same call fails with now, if it does.
    #[error("transaction {hash} reverted")]
    TransactionReverted { hash: B256, cause: Option<Box<Error>> },
    #[error("transaction {hash} was sent and has no receipt yet: it may still go through")]
    Unconfirmed { hash: B256 },
    #[error("the receipt of transaction {hash} can't be read: {cause}")]
    UnreadableReceipt { hash: B256, cause: Box<Error> },
    /// The hash is `None` where the node signs, and never gave it.
    #[error("the transaction was not acknowledged, and may still go through: {cause}")]
    Unacknowledged { hash: Option<B256>, cause: Box<Error> },
    #[error("the node is behind: it lacks block {needed} so far")]
    Behind { needed: u64 },
    #[error("the node does not tell the chain's time: {cause}")]
    NoClock { cause: Box<Error> },
    #[error("the node's answer to {request} makes no sense")]
    BadAnswer { request: &'static str },
    #[error("{}", describe(.0).escape_debug())]
    Rpc(TransportError),
}

impl Error {
    /// Whether the same request may work later.
    pub fn is_transient(&self) -> bool {
        self.class() == ErrorClass::Transient
    }

    /// Whether the node judged the request. Nodes report a halted call in too many ways to list.
    pub fn is_from_node(&self) -> bool {
        let is_answer = matches!(self, Self::Rpc(error) if error.is_error_resp());
        self.is_refusal() || (is_answer && !self.is_transient())
    }

    /// Whether the call ran, or found no code to run, and gave no usable answer.
    pub fn is_refusal(&self) -> bool {
        matches!(self, Self::Reverted { .. } | Self::BadAnswer { .. } | Self::TooMuchGas)
    }

    pub(crate) fn refuses_pending(&self) -> bool {
        let Self::Rpc(RpcError::ErrorResp(answer)) = self else { return false };
        let message = answer.message.to_lowercase();
        !self.is_transient() && ["pending", "block tag"].iter().any(|word| message.contains(word))
    }

    /// The revert data, decoded as one of a contract's errors.
    pub fn revert<E: SolInterface>(&self) -> Option<E> {
        let Self::Reverted { data } = self else { return None };
        E::abi_decode(data).ok()
    }
}

impl Classify for Error {
    fn class(&self) -> ErrorClass {
        match self {
            Self::Rpc(error) => classify(error),
            Self::Behind { .. } => ErrorClass::Transient,
            Self::Reverted { .. } => ErrorClass::Reverted,
            Self::TooMuchGas | Self::OutOfGas { .. } => ErrorClass::OutOfGas,
            Self::InsufficientFunds | Self::LacksFunds { .. } => ErrorClass::InsufficientFunds,
            _ => ErrorClass::Refused,
        }
    }

    fn transport_error(&self) -> Option<&TransportError> {
        if let Self::Rpc(error) = self { Some(error) } else { None }
    }
}

impl From<TransportError> for Error {
    fn from(error: TransportError) -> Self {
        let class = classify(&error);
        let RpcError::ErrorResp(answer) = error else { return Self::Rpc(error) };
        let answer = innermost(answer);
        match class {
            ErrorClass::Reverted => {
                // alloy looks for the data only under a message that says "revert".
                let answer = ErrorPayload { message: "revert".into(), ..answer };
                Self::Reverted { data: answer.as_revert_data().unwrap_or_default() }
            }
            ErrorClass::InsufficientFunds => Self::InsufficientFunds,
            ErrorClass::OutOfGas => Self::TooMuchGas,
            _ => Self::Rpc(RpcError::ErrorResp(answer)),
        }
    }
}

/// An error of alloy's in plain words. It quotes the node, so escape it before printing it.
pub fn describe(error: &TransportError) -> String {
    let text = match (error, classify(error)) {
        (RpcError::ErrorResp(answer), ErrorClass::Transient) => {
            format!("the node is busy or behind: {}", answer.message)
        }
        (RpcError::ErrorResp(answer), ErrorClass::UserRejected) => {
            format!("the wallet refused: {}", answer.message)
        }
        (RpcError::ErrorResp(answer), _) => format!("the node refused: {}", answer.message),
        (RpcError::DeserError { text, .. }, _) => {
            format!("the answer is not that of an Ethereum node: {text}")
        }
        (other, _) => other.to_string(),
    };
    hide_url(&text, "")
}
