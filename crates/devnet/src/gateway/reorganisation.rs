//! Taking blocks back.

use alloy_eips::Encodable2718;
use alloy_primitives::Bytes;
use alloy_rpc_types_eth::Block;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::node::{Answer, Node, failure, hex, parse};

/// A block to go back to. Going back to it uses up all later forks too.
#[derive(Debug, Deserialize, Serialize)]
pub struct Fork {
    /// The last block that a reorganisation keeps.
    pub block: u64,
    snapshot: Value,
}

impl Fork {
    pub(super) fn at_head(node: &Node) -> Answer<Self> {
        Ok(Self { block: node.head()?, snapshot: node.call("evm_snapshot", &json!([]))? })
    }

    /// Puts empty blocks in the place of all after the fork. Returns the undone transactions.
    pub(super) fn undo(self, node: &Node, empty_blocks: u64) -> Answer<Vec<Bytes>> {
        let mut undone = Vec::new();
        for number in (self.block..=node.head()?).skip(1) {
            let block: Block =
                parse(&node.call("eth_getBlockByNumber", &json!([hex(number), true]))?)?;
            undone.extend(block.transactions.txns().map(|tx| Bytes::from(tx.inner.encoded_2718())));
        }
        let clock = node.clock()?;
        if node.call("evm_revert", &json!([self.snapshot]))? != true {
            return Err(failure("that fork is used up"));
        }
        // The revert takes the clock back too. One second more gives even an empty block a new hash.
        let lost_seconds = clock.saturating_sub(node.clock()?);
        node.call("evm_increaseTime", &json!([lost_seconds + 1]))?;
        node.call("anvil_mine", &json!([empty_blocks]))?;
        Ok(undone)
    }
}
