//! The parts of messages that take more than a format string.

use alloy::{
    primitives::{Bytes, U256, utils::format_ether},
    sol_types::{Revert, SolError},
};

use crate::text::excerpt;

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
