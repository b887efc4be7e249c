//! Taking blocks back.

use alloy::{eips::Encodable2718, primitives::Bytes, rpc::types::Block};
use serde_json::{Value, json};

use super::http::{Node, hex};

/// A block to go back to. Going back to it uses up all later forks too.
pub(crate) struct Fork {
    pub(crate) block: u64,
    snapshot: Value,
}

impl Fork {
    pub(super) fn at_head(node: &mut Node) -> Self {
        Self { block: node.head(), snapshot: node.result("evm_snapshot", json!([])) }
    }

    pub(super) fn undo(self, node: &mut Node) -> Vec<Bytes> {
        let mut undone = Vec::new();
        for number in self.block + 1..=node.head() {
            let block = node.result("eth_getBlockByNumber", json!([hex(number), true]));
            let block: Block = serde_json::from_value(block).unwrap();
            undone.extend(block.transactions.txns().map(|tx| Bytes::from(tx.inner.encoded_2718())));
        }
        let clock = node.clock();
        assert_eq!(node.result("evm_revert", json!([self.snapshot])), true, "a used fork");
        // The revert takes the clock back too. One second more gives even an empty block a new hash.
        let lost_seconds = clock.saturating_sub(node.clock());
        node.result("evm_increaseTime", json!([lost_seconds + 1]));
        node.result("evm_mine", json!([]));
        undone
    }
}
