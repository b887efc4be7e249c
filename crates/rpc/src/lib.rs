//! Calls, transactions and logs on nodes that fail and lag, over any [alloy] provider.
//!
//! One URL often hides several nodes. They limit requests, they can be seconds apart, and the chain
//! may replace its last blocks. A [`Node`] deals with that, whatever the contract:
//!
//! - [`classify`] says what a failed request means. [`RetryLayer`] repeats a transient one, and
//!   [`within`] sets a deadline for everything inside it.
//! - [`Node::read_twice`] and [`Node::time`] read the present, with one lagging answer allowed for.
//! - [`Node::send_with_gas`] carries a transaction out at most once, and finds out how it ended.
//! - [`LogHistory`] and [`LogWatcher`] give every log once, in order.
//! - [`Http`] is a transport with a limit on the size of an answer.

mod batch;
mod call;
mod chain;
mod classify;
mod clock;
mod deadline;
mod error;
mod http;
mod logs;
mod node;
mod redact;
mod retry;
mod transaction;

pub use chain::Header;
pub use classify::{Classify, ErrorClass, classify};
pub use deadline::within;
pub use error::{Error, Result, describe};
pub use http::{Http, MAX_ANSWER_BYTES, is_loopback};
pub use logs::{LogHistory, LogQuery, LogWatcher};
pub use node::{Node, Options};
pub use redact::hide_url;
pub use retry::RetryLayer;
pub use transaction::{Cost, MAX_TRANSACTION_GAS, Receipt};
