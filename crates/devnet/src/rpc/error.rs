//! JSON-RPC errors, with the codes that clients know from go-ethereum.

use alloy_primitives::Bytes;
use alloy_sol_types::{Revert, SolError};
use jsonrpsee::types::ErrorObjectOwned;

use crate::{error::Error, evm::Outcome};

/// A message may quote the request or the chain, and either can be long.
const MAX_MESSAGE_CHARS: usize = 1_000;

pub(super) struct RpcError {
    code: i32,
    message: String,
    data: Option<Bytes>,
}

impl RpcError {
    fn new(code: i32, message: impl Into<String>) -> Self {
        Self { code, message: message.into(), data: None }
    }

    pub(super) fn invalid(message: impl Into<String>) -> Self {
        Self::new(-32_602, message)
    }

    pub(super) fn failed(message: impl Into<String>) -> Self {
        Self::new(-32_000, message)
    }

    pub(super) fn over_limit(message: impl Into<String>) -> Self {
        Self::new(-32_005, message)
    }

    /// For a call that reverted or halted.
    pub(super) fn execution(outcome: Outcome) -> Self {
        if let Some(halt) = outcome.halt {
            return Self::failed(halt);
        }
        let message = match Revert::abi_decode(&outcome.output) {
            Ok(revert) => format!("execution reverted: {}", revert.reason),
            Err(_) => "execution reverted".into(),
        };
        Self { data: Some(outcome.output), ..Self::new(3, message) }
    }
}

impl From<Error> for RpcError {
    fn from(error: Error) -> Self {
        Self::failed(error.to_string())
    }
}

impl From<RpcError> for ErrorObjectOwned {
    fn from(error: RpcError) -> Self {
        Self::owned(error.code, printable(&error.message), error.data)
    }
}

/// Clients print messages, so control and direction characters are spelt out.
fn printable(message: &str) -> String {
    let mut text = String::new();
    for character in message.chars().take(MAX_MESSAGE_CHARS) {
        match character {
            '"' | '\'' | '\\' => text.push(character),
            _ => text.extend(character.escape_debug()),
        }
    }
    text
}
