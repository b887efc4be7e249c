//! New events, as their blocks come.

use std::collections::VecDeque;

use alloy::{
    consensus::BlockHeader,
    eips::BlockNumHash,
    network::{BlockResponse, Ethereum, Network, primitives::HeaderResponse},
    providers::Provider,
};

use super::Registry;
use crate::{Event, EventFilter, Result, node::latest_block};

const REMEMBERED_HEADS: usize = 128;

/// Reads a registry's events as they come. It keeps nothing on the node, so it outlasts restarts.
#[derive(Debug)]
pub struct Watcher<'a, P, N = Ethereum> {
    registry: &'a Registry<P, N>,
    filter: EventFilter,
    first_block: u64,
    /// Where the latest polls ended, oldest first.
    heads: VecDeque<BlockNumHash>,
}

impl<P: Provider<N>, N: Network> Registry<P, N> {
    /// Watches from a block on, or from the next one.
    pub async fn watch(
        &self,
        filter: EventFilter,
        from_block: Option<u64>,
    ) -> Result<Watcher<'_, P, N>> {
        self.require_code().await?;
        let first_block = match from_block {
            Some(block) => block,
            None => self.provider().get_block_number().await? + 1,
        };
        Ok(Watcher { registry: self, filter, first_block, heads: VecDeque::new() })
    }
}

impl<P: Provider<N>, N: Network> Watcher<'_, P, N> {
    /// The events since the last poll, oldest first. A poll that fails loses nothing.
    ///
    /// When the chain replaces blocks, their successors are read, and an event may come again.
    pub async fn poll(&mut self) -> Result<Vec<Event>> {
        let block = latest_block(self.registry.provider()).await?;
        let head = BlockNumHash::new(block.header().number(), block.header().hash());
        // A head seen before has nothing new: the chain is idle, or this node lags.
        if self.heads.contains(&head) {
            return Ok(Vec::new());
        }
        if !self.forget_replaced_heads(head).await? {
            return Ok(Vec::new());
        }
        let unread = self.heads.back().map_or(0, |read| read.number + 1);
        let first = unread.max(self.first_block);
        let events =
            self.registry.events_between(self.filter, first, head.number, |_, _| ()).await?;
        if self.heads.len() == REMEMBERED_HEADS {
            self.heads.pop_front();
        }
        self.heads.push_back(head);
        Ok(events)
    }

    /// False when the node is behind the last poll, where a lag looks like a shorter chain.
    async fn forget_replaced_heads(&mut self, head: BlockNumHash) -> Result<bool> {
        while let Some(read) = self.heads.back() {
            if read.number > head.number {
                return Ok(false);
            }
            match self.registry.provider().get_block_by_number(read.number.into()).await? {
                Some(block) if block.header().hash() == read.hash => break,
                Some(_) => self.heads.pop_back(),
                None => return Ok(false),
            };
        }
        Ok(true)
    }
}
