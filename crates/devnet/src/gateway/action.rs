//! What the gateway can do with a call.

use std::{collections::BTreeMap, time::Duration};

use serde::{Deserialize, Deserializer};
use serde_json::{Value, json};

/// What happens to one call.
///
/// In a batch, an action on the HTTP request (`Http`, `Hang`, `Drop`) befalls all its calls.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Action {
    /// The node answers, unless chance has a fault in store.
    Pass,
    /// The node gets these parameters instead.
    PassWith(Value),
    /// The node gets the call twice, and the second answer is passed on.
    PassTwice,
    /// The node gets the call, and the client gets what this action gives.
    PassThen(Box<Action>),
    /// The node gets the call, and its answer never comes.
    PassAndHang,
    /// The node gets a transaction. If it takes it, the client is told "already known".
    AlreadyKnown,
    /// The node gets the call after a wait.
    Delay(Duration),
    /// The node's result is changed on its way back.
    Edit(fn(&mut Value)),
    /// A node whose head is this block answers.
    At(u64),
    /// A node that is so many blocks behind answers.
    Behind(u64),
    /// This result, without asking the node.
    Answer(Value),
    /// Error -32000 with this message.
    Refuse(&'static str),
    /// An HTTP status, and a JSON-RPC error object in the body.
    Error(u16, Value),
    /// An HTTP status, and a body that is not JSON-RPC.
    Http(u16, &'static str),
    /// No answer, for as long as the client waits.
    Hang,
    /// The connection is closed with no answer.
    Drop,
    /// Any response, with headers too.
    Reply(Reply),
}

impl Action {
    /// An HTTP status, and a JSON-RPC error with this code and message.
    pub fn error(status: u16, code: i64, message: &str) -> Self {
        Self::Error(status, json!({ "code": code, "message": message }))
    }

    /// The same for the client, but the node gets the call first.
    #[must_use]
    pub fn after_passing(self) -> Self {
        Self::PassThen(Box::new(self))
    }

    /// The ways in which providers say "try again".
    pub fn transient_failures() -> Vec<Self> {
        vec![
            Self::Http(429, "slow down"),
            Self::Http(429, ""),
            Self::error(429, 429, "Too Many Requests"),
            Self::error(429, 429, "Your app has exceeded its compute units per second capacity"),
            Self::error(200, 429, "compute units per second capacity exceeded"),
            Self::error(200, -32005, "rate limit exceeded"),
            Self::error(200, -32005, "project ID request rate exceeded"),
            Self::error(200, -32007, "request limit reached for this second"),
            Self::Http(500, "internal server error"),
            Self::Http(502, "<html><body>Bad Gateway</body></html>"),
            Self::Http(503, "busy"),
            Self::error(503, -32603, "no backend is healthy"),
            Self::Http(504, ""),
            Self::Drop,
        ]
    }
}

/// A response in full, and the form in which rules and callbacks give theirs as JSON.
///
/// The first of `drop`, `hang`, `text`, `error` and `result` that is set decides what the client
/// gets. With none of them, the node answers.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
pub struct Reply {
    /// Milliseconds to wait first.
    pub delay_ms: u64,
    /// Whether the node gets the call beforehand, and that answer is lost.
    pub deliver: bool,
    /// The HTTP status, if not 200.
    pub status: Option<u16>,
    /// HTTP headers, such as `retry-after`.
    pub headers: BTreeMap<String, String>,
    /// Closes the connection with no answer.
    pub drop: bool,
    /// Never answers.
    pub hang: bool,
    /// The whole body, in place of JSON-RPC.
    pub text: Option<String>,
    /// A JSON-RPC error object.
    pub error: Option<Value>,
    /// A JSON-RPC result, which may be null.
    #[serde(deserialize_with = "even_if_null")]
    pub result: Option<Value>,
}

fn even_if_null<'de, D: Deserializer<'de>>(json: D) -> Result<Option<Value>, D::Error> {
    Value::deserialize(json).map(Some)
}
