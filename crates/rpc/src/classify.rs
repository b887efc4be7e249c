//! The one place that says what a failed request means.
//!
//! Nodes share few codes, so the words of an answer decide first.

use alloy::{
    rpc::json_rpc::ErrorPayload,
    transports::{RpcError, TransportError, TransportErrorKind},
};
use serde_json::{Value, value::to_raw_value};

use self::ErrorClass::*;

/// What a failed request means for the next one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorClass {
    /// The same request may work in a moment: a rate limit, a server's error, a block that the
    /// node has not seen yet, a dropped connection. It says nothing about the request.
    Transient,
    /// A smaller request may work: fewer blocks, a shorter batch.
    TooLarge,
    /// The call ran and reverted.
    Reverted,
    /// The call needs more gas than it was given.
    OutOfGas,
    /// The sender has too little ether.
    InsufficientFunds,
    /// Another transaction has the nonce.
    NonceTooLow,
    /// There is a gap before the nonce.
    NonceTooHigh,
    /// The node has this transaction already.
    AlreadyKnown,
    /// The wallet's user said no.
    UserRejected,
    /// Any other no.
    Refused,
}

/// An error that [`Node::retry`](crate::Node::retry) can judge.
pub trait Classify {
    /// What it means for the next request.
    fn class(&self) -> ErrorClass;
    /// The error of alloy's inside it, which may say how long to wait.
    fn transport_error(&self) -> Option<&TransportError>;
}

impl Classify for TransportError {
    fn class(&self) -> ErrorClass {
        classify(self)
    }

    fn transport_error(&self) -> Option<&TransportError> {
        Some(self)
    }
}

/// The first line with a phrase of the answer wins, so the lines go from the surest to the vaguest.
#[rustfmt::skip]
const PHRASES: &[(ErrorClass, &[&str])] = &[
    // A revert's reason is a contract's text, and may say anything.
    (Reverted, &["revert"]),
    (UserRejected, &["user rejected", "user denied"]),
    (InsufficientFunds, &["insufficient funds", "insufficient balance"]),
    (OutOfGas, &[
        "out of gas", "out of ink", "gas required", "intrinsic gas", "exceeds block gas limit",
    ]),
    (AlreadyKnown, &["already known", "already imported", "already exists", "in mpool"]),
    (Refused, &["unknown transaction"]),
    (AlreadyKnown, &["known transaction"]),
    (NonceTooHigh, &["nonce too high", "nonce gap"]),
    (NonceTooLow, &["nonce", "replacement"]),
    (Refused, &[
        "underpriced", "base fee", "error program", "invalid opcode", "finalized block",
        "safe block", "missing trie node", "historical state", "pruned",
    ]),
    (Transient, &[
        "rate limit", "rate-limit", "ratelimit", "rate_limit", "rate exceeded", "request rate",
        "per second", "/second", "per minute", "/minute", "compute units", "throttl", "slow down",
    ]),
    (TooLarge, &[
        "batch limit", "batch size", "batch too", "batch of", "batch requests", "in batch",
        "in a batch", "per batch",
    ]),
    (Transient, &[
        "too many requests", "request limit", "concurrent requests", "too many connections",
        // The node is behind.
        "header not found", "header for hash not found", "unknown block", "block not found",
        "invalid block range params", "beyond current head", "beyond the latest", "future block",
        "greater than latest", "greater than the latest", "last accepted block", "not yet",
        "indexing is in progress", "syncing",
    ]),
    (TooLarge, &[
        "too large", "too big", "too wide", "oversized", "response size", "returned more than",
        "too many logs", "too many results", "too many blocks", "too many events", "max results",
        "block range", "blocks range", "range limit", "range exceed", "maximum range", "max range",
        "limited to", "logs matched", "smaller range", "query timeout", "execution aborted",
    ]),
    (Transient, &[
        "try again", "retry", "temporar", "unavailable", "busy", "overload", "capacity", "quota",
        "credits", "timeout", "timed out", "deadline exceeded", "internal error", "server error",
        "bad gateway", "upstream", "no healthy", "connection reset", "connection refused",
        "no response", "failed to fetch", "fetch failed", "network error",
    ]),
];
const INTERNAL_ERROR: i64 = -32603;
/// A longer body is a whole page, which may say anything.
const LONGEST_MESSAGE: usize = 300;

/// Classifies an error of alloy's. A wallet's wrapped error means what its content means.
pub fn classify(error: &TransportError) -> ErrorClass {
    let of_body = |text: &str| of_words(text).filter(|_| text.len() <= LONGEST_MESSAGE);
    let class = match error {
        RpcError::ErrorResp(answer) => of_answer(answer),
        RpcError::Transport(kind) => match (kind.as_http_error(), kind) {
            (Some(http), _) => of_code(http.status.into()).or_else(|| of_body(&http.body)),
            (_, TransportErrorKind::NonRetryable(cause)) => {
                of_words(&cause.to_string()).filter(|&class| class == TooLarge)
            }
            _ => (!kind.is_pubsub_unavailable()).then_some(Transient),
        },
        // An answer that was cut off.
        RpcError::DeserError { err, .. } if err.is_eof() => Some(Transient),
        // A gateway's own words, where JSON-RPC should be.
        RpcError::DeserError { text, .. } => of_body(text),
        RpcError::NullResp => Some(Transient),
        _ => None,
    };
    class.unwrap_or(Refused)
}

/// `None` when neither its words nor its code are known.
pub(crate) fn of_answer(answer: &ErrorPayload) -> Option<ErrorClass> {
    let ErrorPayload { code, message, .. } = innermost(answer.clone());
    match of_code(code) {
        sure @ Some(Reverted | UserRejected) => sure,
        by_code => of_words(&message).or(by_code),
    }
}

/// The node's own error, which a wallet keeps in the `data` of one that says nothing.
pub(crate) fn innermost(outer: ErrorPayload) -> ErrorPayload {
    let is_telling = of_words(&outer.message).is_some() || of_code(outer.code).is_some();
    let data = outer.data.as_ref().filter(|_| outer.code == INTERNAL_ERROR || !is_telling);
    let data: Value =
        data.and_then(|data| serde_json::from_str(data.get()).ok()).unwrap_or_default();
    let inner = [&data, &data["originalError"], &data["cause"]].into_iter().find_map(|inner| {
        Some(ErrorPayload {
            message: inner["message"].as_str()?.to_owned().into(),
            code: inner["code"].as_i64().unwrap_or(outer.code),
            data: inner.get("data").and_then(|data| to_raw_value(data).ok()),
        })
    });
    inner.map_or(outer, innermost)
}

/// An HTTP status or a JSON-RPC code: providers put the one in place of the other.
pub(crate) fn of_code(code: i64) -> Option<ErrorClass> {
    match code {
        3 => Some(Reverted),
        4001 => Some(UserRejected),
        408 | 425 | 429 | 500..=599 | 4900 => Some(Transient),
        -32002 | -32005 | -32007 | -32029 | -32090 | INTERNAL_ERROR => Some(Transient),
        413 | -32614 => Some(TooLarge),
        _ => None,
    }
}

fn of_words(text: &str) -> Option<ErrorClass> {
    PHRASES.iter().find(|(_, phrases)| says(text, phrases)).map(|&(class, _)| class)
}

/// Whether a text has one of these lower-case phrases, in any case.
pub(crate) fn says(text: &str, phrases: &[&str]) -> bool {
    let text = text.to_lowercase();
    phrases.iter().any(|phrase| text.contains(phrase))
}
