//! The one place that tells "try again" from "ask for less" and from "no".
//!
//! Nodes share few codes, so the words of an answer decide first.

use alloy::transports::{RpcError, TransportError, TransportErrorKind};

/// What a failed request means for the next one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    /// The same request may work in a moment: a rate limit, a server's error, a block that the
    /// node has not seen yet, a dropped connection. It says nothing about the request.
    Passing,
    /// A smaller request may work: fewer blocks, a shorter batch.
    TooLarge,
    /// The node has said no.
    Refused,
}

/// The first line with a phrase of the answer wins, so the lines go from the surest to the vaguest.
#[rustfmt::skip]
const PHRASES: &[(Failure, &[&str])] = &[
    // The chain's own verdicts. A revert's reason is a contract's text, and may say anything.
    (Failure::Refused, &[
        "revert", "out of gas", "gas required", "insufficient funds", "insufficient balance",
        "nonce too", "underpriced", "already known", "error program", "invalid opcode",
        "finalized block", "safe block", "missing trie node", "historical state", "pruned",
    ]),
    (Failure::Passing, &[
        "rate limit", "rate-limit", "ratelimit", "rate_limit", "rate exceeded", "request rate",
        "per second", "/second", "per minute", "/minute", "compute units", "throttl", "slow down",
    ]),
    (Failure::TooLarge, &["batch"]),
    (Failure::Passing, &[
        "too many requests", "request limit", "concurrent requests", "too many connections",
        // The node is behind.
        "header not found", "header for hash not found", "unknown block", "block not found",
        "invalid block range params", "beyond current head", "beyond the latest", "future block",
        "greater than latest", "greater than the latest", "last accepted block", "not yet",
        "indexing is in progress", "syncing",
    ]),
    (Failure::TooLarge, &[
        "too large", "too big", "too wide", "oversized", "response size", "returned more than",
        "too many logs", "too many results", "too many blocks", "too many events", "max results",
        "block range", "blocks range", "range limit", "range exceed", "maximum range", "max range",
        "limited to", "logs matched", "smaller range", "query timeout", "execution aborted",
    ]),
    (Failure::Passing, &[
        "try again", "retry", "temporar", "unavailable", "busy", "overload", "capacity", "quota",
        "credits", "timeout", "timed out", "deadline exceeded", "internal error", "server error",
        "bad gateway", "upstream", "no healthy", "connection reset", "connection refused",
    ]),
];

impl Failure {
    /// Sorts an error of alloy's.
    pub fn of(error: &TransportError) -> Self {
        match error {
            RpcError::ErrorResp(answer) => {
                Self::of_words(&answer.message).unwrap_or(Self::of_code(answer.code))
            }
            RpcError::Transport(kind) => Self::of_transport(kind),
            // An answer that was cut off.
            RpcError::DeserError { err, .. } if err.is_eof() => Self::Passing,
            // A gateway's own words, where JSON-RPC should be. A whole page may say anything.
            RpcError::DeserError { text, .. } if text.len() <= 300 => {
                Self::of_words(text).unwrap_or(Self::Refused)
            }
            RpcError::NullResp => Self::Passing,
            _ => Self::Refused,
        }
    }

    fn of_transport(kind: &TransportErrorKind) -> Self {
        match kind.as_http_error() {
            Some(http) => match Self::of_code(http.status.into()) {
                Self::Refused if http.body.len() <= 300 => {
                    Self::of_words(&http.body).unwrap_or(Self::Refused)
                }
                failure => failure,
            },
            None if kind.is_non_retryable() || kind.is_pubsub_unavailable() => Self::Refused,
            None => Self::Passing,
        }
    }

    fn of_words(text: &str) -> Option<Self> {
        let line = PHRASES.iter().find(|(_, phrases)| says(text, phrases));
        line.map(|&(failure, _)| failure)
    }

    /// An HTTP status or a JSON-RPC code: providers put the one in place of the other.
    fn of_code(code: i64) -> Self {
        match code {
            408 | 425 | 429 | 500..=599 => Self::Passing,
            -32002 | -32005 | -32007 | -32029 | -32090 | -32603 => Self::Passing,
            413 | -32614 => Self::TooLarge,
            _ => Self::Refused,
        }
    }
}

/// Whether a text has one of these lower-case phrases, in any case.
pub(crate) fn says(text: &str, phrases: &[&str]) -> bool {
    let text = text.to_lowercase();
    phrases.iter().any(|phrase| text.contains(phrase))
}
