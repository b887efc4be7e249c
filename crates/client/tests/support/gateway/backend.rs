//! The nodes behind the gateway: one devnet, seen at any of its blocks and in Nitro's words.

use serde_json::Value;

use super::{
    http::{Answer, Node},
    lag::View,
    nitro::{self, L1},
    reorganisation::Fork,
};

pub(super) struct Backend {
    pub(super) node: Node,
    pub(super) l1: L1,
    /// A head, and the methods that see no further; all of them if none is named.
    pub(super) frozen: Option<(u64, Vec<&'static str>)>,
    /// Where chance may reorganise from.
    pub(super) last_fork: Option<Fork>,
}

impl Backend {
    pub(super) fn new(node_url: &str) -> Self {
        Self { node: Node::new(node_url), l1: L1::default(), frozen: None, last_fork: None }
    }

    pub(super) fn ask(&mut self, method: &str, params: &Value, view: Option<View>) -> Answer {
        if let Some(refusal) = nitro::refusal(method, params) {
            return Err(refusal);
        }
        let view = match &self.frozen {
            Some((head, methods)) if methods.is_empty() || methods.contains(&method) => {
                Some(View::silent(*head))
            }
            _ => view,
        };
        let answer = self.l1.charge(method, params, |method, params| match view {
            Some(view) => view.ask(&mut self.node, method, params),
            None => self.node.call(method, params),
        });
        nitro::reword(method, params, answer)
    }
}
