//! The one place that says what a failed request means.
//!
//! `error-classes.json` has the rules, which the viem package uses too. Nodes share few codes, so the
//! words of an answer decide first. The first rule that matches wins, and case does not matter.

use std::sync::LazyLock;

use alloy::{
    rpc::json_rpc::ErrorPayload,
    transports::{RpcError, TransportError, TransportErrorKind},
};
use regex_lite::Regex;
use serde::{Deserialize, Deserializer, de};
use serde_json::{Value, value::to_raw_value};

use self::ErrorClass::*;

/// What a failed request means for the next one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "camelCase")]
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

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Rules {
    by_words: Vec<WordRule>,
    by_code: Vec<CodeRule>,
}

#[derive(Deserialize)]
struct WordRule {
    class: ErrorClass,
    #[serde(deserialize_with = "any_of")]
    patterns: Regex,
}

#[derive(Deserialize)]
struct CodeRule {
    class: ErrorClass,
    codes: Vec<i64>,
}

fn any_of<'de, D: Deserializer<'de>>(patterns: D) -> Result<Regex, D::Error> {
    let patterns = Vec::<String>::deserialize(patterns)?.join("|");
    Regex::new(&format!("(?i){patterns}")).map_err(de::Error::custom)
}

static RULES: LazyLock<Rules> = LazyLock::new(|| {
    serde_json::from_str(include_str!("error-classes.json")).expect("the tests read these rules")
});
/// An answer may be megabytes long, and says at its start what it means.
const LONGEST_SEARCHED: usize = 4096;
const INTERNAL_ERROR: i64 = -32603;
/// A longer body is a whole page, which may say anything.
const LONGEST_MESSAGE: usize = 300;

/// Classifies an error of alloy's. A wallet's wrapped error means what its content means.
pub fn classify(error: &TransportError) -> ErrorClass {
    let of_body = |text: &str| of_words(text).filter(|_| text.len() <= LONGEST_MESSAGE);
    let class = match error {
        RpcError::ErrorResp(answer) => of_answer(answer),
        RpcError::Transport(kind) => match (kind.as_http_error(), kind) {
            (Some(http), _) => of_body(&http.body).or_else(|| of_code(http.status.into())),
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
    let places = [&data, &data["originalError"], &data["cause"], &data["error"]];
    let inner = places.into_iter().find_map(|inner| {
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
    let listed = RULES.by_code.iter().find(|rule| rule.codes.contains(&code));
    listed.map(|rule| rule.class).or((500..600).contains(&code).then_some(Transient))
}

fn of_words(text: &str) -> Option<ErrorClass> {
    let text = &text[..text.floor_char_boundary(LONGEST_SEARCHED)];
    RULES.by_words.iter().find(|rule| rule.patterns.is_match(text)).map(|rule| rule.class)
}
