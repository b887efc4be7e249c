//! What the gateway can do with a call.

use std::time::Duration;

use serde_json::{Value, json};

use super::nitro;

/// In a batch, an action on the HTTP request (`Http`, `Hang`, `Drop`) befalls all its calls.
#[derive(Clone, Debug)]
pub(crate) enum Action {
    Pass,
    /// The node gets these parameters instead.
    PassWith(Value),
    /// The node gets the call twice, and the second answer is passed on.
    PassTwice,
    /// The node gets the call, and the client gets what this action gives.
    PassThen(Box<Action>),
    /// The node gets the call, and its answer never comes.
    PassAndHang,
    /// The node gets the call after a wait.
    Delay(Duration),
    /// The node's result is changed on its way back.
    Edit(fn(&mut Value)),
    /// A node whose head is this block answers.
    At(u64),
    /// A node that is so many blocks behind answers.
    Behind(u64),
    Answer(Value),
    /// Error -32000 with this message.
    Refuse(&'static str),
    /// An HTTP status, and a JSON-RPC error object in the body.
    Error(u16, Value),
    /// An HTTP status, and a body that is not JSON-RPC.
    Http(u16, &'static str),
    Hang,
    /// The connection is closed with no answer.
    Drop,
}

impl Action {
    pub(crate) fn error(status: u16, code: i64, message: &str) -> Self {
        Self::Error(status, json!({ "code": code, "message": message }))
    }

    /// The error that Nitro gave in this situation of `tests/fixtures/nitro.json`.
    pub(crate) fn nitro(situation: &str) -> Self {
        Self::Error(200, nitro::error(situation))
    }

    pub(crate) fn after_passing(self) -> Self {
        Self::PassThen(Box::new(self))
    }

    /// Every way in which a provider says "try again".
    pub(crate) fn passing_failures() -> Vec<Self> {
        vec![
            Self::Http(429, "slow down"),
            Self::Http(429, ""),
            Self::error(429, 429, "Too Many Requests"),
            Self::error(429, 429, "Your app has exceeded its compute units per second capacity"),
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
