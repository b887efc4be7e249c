//! Telling whether the chain has replaced a block.

use alloy::{eips::BlockNumberOrTag, network::Network, primitives::B256, providers::Provider};

use crate::{Header, Node, Result};

/// Names one block on one fork.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Checkpoint {
    pub(super) number: u64,
    pub(super) hash: B256,
    pub(super) timestamp: u64,
}

impl From<Header> for Checkpoint {
    fn from(Header { number, hash, timestamp, .. }: Header) -> Self {
        Self { number, hash, timestamp }
    }
}

impl<P: Provider<N>, N: Network> Node<P, N> {
    /// The head of a node that has every block that this client has seen, its own writes included.
    pub(super) async fn head_checkpoint(&self) -> Result<Checkpoint> {
        Ok(self.header(BlockNumberOrTag::Latest, self.height()).await?.into())
    }

    /// The block of that number, once a node has it.
    pub(super) async fn checkpoint(&self, number: u64) -> Result<Checkpoint> {
        Ok(self.header(number.into(), number).await?.into())
    }

    /// Whether the chain that ends in `head` is known to have dropped a block.
    pub(super) async fn is_replaced(&self, block: Checkpoint, head: Checkpoint) -> Result<bool> {
        if head.number > block.number {
            return Ok(self.checkpoint(block.number).await?.hash != block.hash);
        }
        // A lower head is a node that is behind, unless it is too young to be an ancestor.
        Ok(head.timestamp > block.timestamp || head.number == block.number && head != block)
    }
}
