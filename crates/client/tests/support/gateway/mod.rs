//! A provider with faults. It stands before a devnet and speaks as Nitro does.
//!
//! A test decides on each call with a [script](Gateway::script), or leaves that to
//! [chance](Gateway::set_faults). Calls that pass reach a node that may [lag](Gateway::freeze), on
//! a chain that may [reorganise](Gateway::reorganise).

mod action;
mod backend;
mod chance;
mod http;
mod lag;
pub(crate) mod nitro;
mod reorganisation;
mod server;

use std::{
    net::TcpListener,
    sync::{Arc, Mutex, MutexGuard},
    thread,
};

use alloy::primitives::Bytes;
use serde_json::{Value, json};

pub(crate) use self::{
    action::Action,
    chance::{Faults, Tally},
    reorganisation::Fork,
};
use self::{backend::Backend, chance::Chance, server::Shared};

/// Starts a gateway with a script, and returns its URL.
pub(crate) fn start(
    node_url: &str,
    decide: impl FnMut(&str, &Value) -> Action + Send + 'static,
) -> String {
    let gateway = Gateway::start(node_url);
    gateway.script(decide);
    gateway.url
}

#[derive(Clone)]
pub(crate) struct Gateway {
    pub(crate) url: String,
    shared: Arc<Shared>,
}

impl Gateway {
    /// It has no faults until it is given some.
    pub(crate) fn start(node_url: &str) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let shared = Arc::new(Shared {
            script: Mutex::new(Box::new(|_, _| Action::Pass)),
            trips: Mutex::default(),
            chance: Mutex::new(Chance::new(Faults::NONE)),
            backend: Mutex::new(Backend::new(node_url)),
        });
        let served = shared.clone();
        thread::spawn(move || {
            for client in listener.incoming().flatten() {
                let shared = served.clone();
                thread::spawn(move || shared.serve(client));
            }
        });
        Self { url, shared }
    }

    /// `decide` gets each call's method and parameters. Chance has its turn at those that it passes.
    pub(crate) fn script(&self, decide: impl FnMut(&str, &Value) -> Action + Send + 'static) {
        *self.shared.script.lock().unwrap() = Box::new(decide);
    }

    /// A script that treats the next `times` calls of a method so, and passes all else.
    pub(crate) fn on(&self, method: &'static str, mut times: usize, action: Action) {
        self.script(move |called, _| {
            if called != method || times == 0 {
                return Action::Pass;
            }
            times -= 1;
            action.clone()
        });
    }

    /// Replaces the random faults, and starts their tally again.
    pub(crate) fn set_faults(&self, faults: Faults) {
        *self.shared.chance.lock().unwrap() = Chance::new(faults);
    }

    pub(crate) fn tally(&self) -> Tally {
        self.shared.chance.lock().unwrap().tally
    }

    /// Charges this much L1 gas for each byte of a transaction's data; at first, none.
    /// [`nitro::NEW_NODE_L1_GAS`] needs a devnet with [`nitro::config`].
    pub(crate) fn set_l1_gas(&self, per_byte: u64) {
        self.backend().l1.per_byte = per_byte;
    }

    /// HTTP requests so far. A batch is one.
    pub(crate) fn round_trips(&self) -> usize {
        self.shared.trips.lock().unwrap().len()
    }

    /// The parameters of each call of a method so far.
    pub(crate) fn calls(&self, method: &str) -> Vec<Value> {
        let trips = self.shared.trips.lock().unwrap();
        let calls = trips.iter().flatten().filter(|call| call["method"] == method);
        calls.map(|call| call["params"].clone()).collect()
    }

    pub(crate) fn forget_calls(&self) {
        self.shared.trips.lock().unwrap().clear();
    }

    /// From now on these methods, or all if none is named, reach a node that gets no new blocks.
    pub(crate) fn freeze(&self, methods: &[&'static str]) {
        let mut backend = self.backend();
        backend.frozen = Some((backend.node.head(), methods.to_vec()));
    }

    pub(crate) fn catch_up(&self) {
        self.backend().frozen = None;
    }

    /// Marks the head as the last block that a later reorganisation keeps.
    pub(crate) fn fork(&self) -> Fork {
        let mut backend = self.backend();
        backend.last_fork = None;
        Fork::at_head(&mut backend.node)
    }

    /// Puts one empty block in the place of all after the fork. Returns the undone transactions.
    pub(crate) fn reorganise(&self, fork: Fork) -> Vec<Bytes> {
        let mut backend = self.backend();
        backend.last_fork = None;
        fork.undo(&mut backend.node)
    }

    /// Mines an undone transaction again.
    pub(crate) fn resend(&self, transaction: &Bytes) {
        self.backend().node.result("eth_sendRawTransaction", json!([transaction]));
    }

    pub(crate) fn mine(&self, blocks: u64) {
        self.backend().node.result("anvil_mine", json!([blocks]));
    }

    /// Asks the devnet itself, with no faults and never in the middle of a reorganisation.
    pub(crate) fn truth(&self, method: &str, params: Value) -> Value {
        self.backend().node.result(method, params)
    }

    /// The chain's true time.
    pub(crate) fn clock(&self) -> u64 {
        self.backend().node.clock()
    }

    /// The lowest head that a node which lags by chance can have now.
    pub(crate) fn oldest_head(&self) -> u64 {
        let recent = self.shared.chance.lock().unwrap().recent_heads.iter().min().copied();
        self.backend().node.head().min(recent.unwrap_or(u64::MAX))
    }

    fn backend(&self) -> MutexGuard<'_, Backend> {
        self.shared.backend.lock().unwrap()
    }
}
