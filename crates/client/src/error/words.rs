//! The parts of messages that take more than a format string.

use alloy::{
    primitives::{Bytes, U256, utils::format_ether},
    sol_types::{Revert, SolError},
    transports::{RpcError, TransportError},
};

use crate::{
    Failure,
    text::{excerpt, hide_url},
};

pub(super) fn why_missing(function: &str) -> &'static str {
    match function {
        "cancelSignedLogins" => "it is the first release, or the Solidity contract",
        _ => {
            "like the Solidity contract, it has only authorizationExpiry, login, loginAndFund and \
             revoke"
        }
    }
}

pub(super) fn ether(wei: &U256) -> String {
    format_ether(*wei).trim_end_matches('0').trim_end_matches('.').to_owned()
}

pub(super) fn describe_revert(data: &Bytes) -> String {
    match Revert::abi_decode(data) {
        Ok(revert) => format!("with \"{}\"", excerpt(&revert.reason)),
        Err(_) if data.is_empty() => "and gave no reason".to_owned(),
        Err(_) => format!("with {}", excerpt(&data.to_string())),
    }
}

pub(super) fn describe_rpc(error: &TransportError) -> String {
    let excerpt = |text: &str| excerpt(&hide_url(text, ""));
    match error {
        RpcError::ErrorResp(answer) if Failure::of(error) == Failure::Passing => {
            format!("the node is busy or behind: {}", excerpt(&answer.message))
        }
        RpcError::ErrorResp(answer) => format!("the node refused: {}", excerpt(&answer.message)),
        RpcError::DeserError { text, .. } => {
            format!("the answer is not that of an Ethereum node: {}", excerpt(text))
        }
        other => excerpt(&other.to_string()),
    }
}
