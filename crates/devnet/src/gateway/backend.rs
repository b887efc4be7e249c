//! The nodes behind the gateway: one devnet, seen at any of its blocks and in Nitro's words.

use std::sync::{Mutex, MutexGuard, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use serde_json::{Value, json};

use super::{
    lag::View,
    nitro::{self, Charges, L1},
    node::{Answer, Node, quantity},
    settings::Settings,
};

pub(super) struct Backend {
    /// Calls share it. A reorganisation has it alone, so that no call sees one half done.
    node: RwLock<Node>,
    settings: Mutex<Settings>,
    charges: Charges,
}

impl Backend {
    pub(super) fn new(node: Node) -> Self {
        Self { node: node.into(), settings: Mutex::default(), charges: Charges::default() }
    }

    pub(super) fn node(&self) -> RwLockReadGuard<'_, Node> {
        self.node.read().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn node_alone(&self) -> RwLockWriteGuard<'_, Node> {
        self.node.write().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn settings(&self) -> MutexGuard<'_, Settings> {
        lock(&self.settings)
    }

    /// The view of the node that the settings send this method to, if it is behind.
    pub(super) fn set_view(&self, method: &str) -> Option<View> {
        self.settings().head_for(method).map(View::silent)
    }

    pub(super) fn ask(&self, method: &str, params: &Value, view: Option<View>) -> Answer {
        if let Some(refusal) = nitro::refusal(method, params).or(self.too_wide(method, params)) {
            return Err(refusal);
        }
        let (l1, node) = (self.l1(), self.node());
        let answer = l1.charge(method, params, |method, params| match view {
            Some(view) => view.ask(&node, method, params),
            None => node.call(method, params),
        });
        nitro::reword(method, params, answer)
    }

    /// Mines a transaction that a reorganisation took back, at the price that it first paid.
    pub(super) fn resend(&self, node: &Node, transaction: &[u8]) -> Answer {
        self.l1().send(transaction, |method, params| node.call(method, params))
    }

    fn l1(&self) -> L1<'_> {
        L1 { per_byte: self.settings().l1_gas_per_byte, charges: &self.charges }
    }

    fn too_wide(&self, method: &str, params: &Value) -> Option<Value> {
        let limit = self.settings().max_log_range.filter(|_| method == "eth_getLogs")?;
        let [from, to] = ["fromBlock", "toBlock"].map(|end| match &params[0][end] {
            tag if tag == "earliest" => Some(0),
            end => quantity(end).or_else(|| self.node().head().ok()),
        });
        let message = format!("eth_getLogs is limited to a {limit} range");
        (to?.saturating_sub(from?) >= limit).then(|| json!({ "code": -32614, "message": message }))
    }
}

/// A script that panics fails its own request, and no later one.
pub(super) fn lock<T: ?Sized>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
