//! The gateway as a Rust test steers it.

use std::{io, sync::Arc};

use alloy_primitives::Bytes;
use serde_json::{Value, json};

use super::{
    action::Action,
    backend::lock,
    chance::{Faults, Tally},
    dispatch::Dispatcher,
    node::{Answer, Node},
    reorganisation::Fork,
    server,
};

/// A running gateway. It serves on 127.0.0.1 until the process ends, and clones steer the same one.
///
/// The methods that reach the devnet block, and panic if it fails, as suits a test.
#[derive(Clone)]
pub struct Gateway {
    /// `http://127.0.0.1:PORT`. Any path leads to the same node.
    pub url: String,
    dispatcher: Arc<Dispatcher>,
}

impl Gateway {
    /// Starts a gateway on a free port. It has no faults until it is given some.
    ///
    /// # Panics
    ///
    /// Where [`Gateway::bind`] gives an error.
    pub fn start(node_url: &str) -> Self {
        Self::bind(node_url, 0).unwrap_or_else(|error| panic!("no gateway: {error}"))
    }

    /// Starts a gateway on this port.
    ///
    /// # Errors
    ///
    /// [`io::ErrorKind::InvalidInput`] when the URL is not plain HTTP; another when the port can't
    /// be bound.
    pub fn bind(node_url: &str, port: u16) -> io::Result<Self> {
        let node = Node::new(node_url).ok_or_else(|| {
            io::Error::new(io::ErrorKind::InvalidInput, "the node's URL must begin with http://")
        })?;
        let dispatcher = Arc::new(Dispatcher::new(node));
        let address = server::listen(dispatcher.clone(), port)?;
        Ok(Self { url: format!("http://{address}"), dispatcher })
    }

    /// `decide` gets each call's method and parameters. Chance has its turn at those that it passes.
    pub fn script(&self, decide: impl FnMut(&str, &Value) -> Action + Send + 'static) {
        *lock(&self.dispatcher.script) = Box::new(decide);
    }

    /// A script that treats the next `times` calls of a method so, and passes all else.
    pub fn on(&self, method: &'static str, mut times: usize, action: Action) {
        self.script(move |called, _| {
            if called != method || times == 0 {
                return Action::Pass;
            }
            times -= 1;
            action.clone()
        });
    }

    /// Replaces the random faults.
    pub fn set_faults(&self, faults: Faults) {
        lock(&self.dispatcher.chance).set(faults);
    }

    /// The random faults so far.
    pub fn tally(&self) -> Tally {
        lock(&self.dispatcher.chance).tally
    }

    /// Charges this much gas for L1 for each byte of a transaction's or call's data; at first, none.
    pub fn set_l1_gas(&self, per_byte: u64) {
        self.dispatcher.backend.settings().l1_gas_per_byte = per_byte;
    }

    /// Refuses a batch of more calls, in Nitro's words; at first, of more than 1,000.
    pub fn set_max_batch(&self, calls: usize) {
        self.dispatcher.backend.settings().max_batch = calls;
    }

    /// Refuses a log query over more blocks.
    pub fn set_max_log_range(&self, blocks: u64) {
        self.dispatcher.backend.settings().max_log_range = Some(blocks);
    }

    /// HTTP requests so far. A batch is one.
    pub fn round_trips(&self) -> usize {
        lock(&self.dispatcher.requests).len()
    }

    /// The parameters of each call of a method so far.
    pub fn calls(&self, method: &str) -> Vec<Value> {
        let requests = lock(&self.dispatcher.requests);
        let calls = requests.iter().flatten().filter(|call| call["method"] == method);
        calls.map(|call| call["params"].clone()).collect()
    }

    /// Starts [`Gateway::round_trips`] and [`Gateway::calls`] again.
    pub fn forget_calls(&self) {
        lock(&self.dispatcher.requests).clear();
    }

    /// From now on these methods, or all if none is named, reach a node that gets no new blocks.
    pub fn freeze(&self, methods: &[&str]) {
        let head = must(self.dispatcher.backend.node().head());
        let mut settings = self.dispatcher.backend.settings();
        settings.head = Some(head);
        settings.lagging_methods = methods.iter().map(|&method| method.to_owned()).collect();
    }

    /// Ends [`Gateway::freeze`].
    pub fn catch_up(&self) {
        self.dispatcher.backend.settings().head = None;
    }

    /// Marks the head as the last block that a later reorganisation keeps.
    pub fn fork(&self) -> Fork {
        must(self.dispatcher.fork())
    }

    /// Puts one empty block in the place of all after the fork. Returns the undone transactions.
    pub fn reorganise(&self, fork: Fork) -> Vec<Bytes> {
        must(self.dispatcher.reorganise(fork, 1))
    }

    /// Mines an undone transaction again.
    pub fn resend(&self, transaction: &Bytes) {
        let backend = &self.dispatcher.backend;
        must(backend.resend(&backend.node(), transaction));
    }

    /// Mines empty blocks.
    pub fn mine(&self, blocks: u64) {
        self.truth("anvil_mine", json!([blocks]));
    }

    /// Asks the devnet itself, with no faults and never in the middle of a reorganisation.
    pub fn truth(&self, method: &str, params: Value) -> Value {
        must(self.dispatcher.backend.node().call(method, &params))
    }

    /// The time that the next block would have.
    pub fn clock(&self) -> u64 {
        must(self.dispatcher.backend.node().clock())
    }

    /// The lowest head that a node which lags by chance can have now.
    pub fn oldest_head(&self) -> u64 {
        must(lock(&self.dispatcher.chance).oldest_head(&self.dispatcher.backend))
    }
}

fn must<T>(answer: Answer<T>) -> T {
    answer.unwrap_or_else(|error| panic!("the devnet failed: {error}"))
}
