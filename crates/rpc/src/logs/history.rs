//! Past logs, in block ranges that the node will serve.

use std::{
    mem,
    ops::{Bound, RangeBounds},
};

use alloy::{
    network::{Ethereum, Network},
    providers::Provider,
    rpc::types::Log,
};

use super::{LogQuery, Reader, block_of};
use crate::{Node, Result};

/// With more queries ahead than this, the 30 or so that find the contract's first block pay off.
const QUERIES_WORTH_A_SEARCH: u64 = 50;
/// The most blocks whose logs are given at once, as each may need its header read.
const BLOCKS_AT_ONCE: usize = 500;

/// A read of past logs that is under way. A step that fails loses nothing, and can be repeated.
#[derive(Debug)]
pub struct LogHistory<'a, P, N = Ethereum> {
    reader: Reader<'a, P, N>,
    next: u64,
    /// The block after the last one to read.
    end: u64,
    head: u64,
    /// Read, and not yet given.
    waiting: Vec<Log>,
    start: Start,
}

/// What is known about the block in which the contract was made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Start {
    NotSought,
    NotFound,
    Reached,
}

impl<P: Provider<N>, N: Network> Node<P, N> {
    /// Begins to read the logs in these blocks, up to the chain's present head at most. It asks for
    /// all at once, and for less when the node refuses.
    pub async fn read_logs(
        &self,
        query: LogQuery,
        blocks: impl RangeBounds<u64>,
    ) -> Result<LogHistory<'_, P, N>> {
        let head = self.head_checkpoint().await?;
        let next = match blocks.start_bound() {
            Bound::Included(&block) => block,
            Bound::Excluded(&block) => block.saturating_add(1),
            Bound::Unbounded => 0,
        };
        let end = match blocks.end_bound() {
            Bound::Included(&block) => block.min(head.number) + 1,
            Bound::Excluded(&block) => block.min(head.number + 1),
            Bound::Unbounded => head.number + 1,
        };
        let reader = Reader::new(self, query);
        if next < end {
            let last = if end > head.number { head } else { self.checkpoint(end - 1).await? };
            reader.wait_for(last).await?;
        }
        let (head, waiting) = (head.number, Vec::new());
        Ok(LogHistory { reader, next, end, head, waiting, start: Start::NotSought })
    }
}

impl<P: Provider<N>, N: Network> LogHistory<'_, P, N> {
    /// The logs of the next few blocks, which may be none, each with its block's time. `None` at
    /// the end.
    pub async fn next_logs(&mut self) -> Result<Option<Vec<Log>>> {
        if !self.fill().await? {
            return Ok(None);
        }
        let blocks = self.waiting.chunk_by(|a, b| a.block_number == b.block_number);
        let count = blocks.take(BLOCKS_AT_ONCE).map(<[_]>::len).sum();
        let logs = self.reader.timed(&self.waiting[..count]).await?;
        self.waiting.drain(..count);
        Ok(Some(logs))
    }

    /// As [`next_logs`](Self::next_logs), with no requests for the blocks' times.
    pub async fn next_untimed_logs(&mut self) -> Result<Option<Vec<Log>>> {
        Ok(self.fill().await?.then(|| mem::take(&mut self.waiting)))
    }

    /// The first block whose logs have not been given: where another read would go on.
    pub fn next_block(&self) -> u64 {
        self.waiting.first().map_or(self.next, block_of)
    }

    /// The last block that it will read.
    pub fn last_block(&self) -> u64 {
        self.end.saturating_sub(1)
    }

    /// The fewest log queries still needed, by what the node has shown of its limit.
    pub fn queries_left(&self) -> u64 {
        self.reader.window.queries_for(self.end.saturating_sub(self.next))
    }

    /// Whether the read is long and may be in blocks older than the contract, because the node
    /// keeps too little state to tell where that starts.
    pub fn is_start_unknown(&self) -> bool {
        self.start == Start::NotFound
    }

    /// Reads a range unless logs are waiting. False at the end.
    async fn fill(&mut self) -> Result<bool> {
        if !self.waiting.is_empty() || self.next >= self.end {
            return Ok(!self.waiting.is_empty());
        }
        let (logs, last) = self.reader.read_whole(self.next, self.end - 1, self.head).await?;
        if !logs.is_empty() {
            self.start = Start::Reached;
        }
        self.waiting.extend(logs);
        self.next = last + 1;
        if self.start == Start::NotSought && self.queries_left() > QUERIES_WORTH_A_SEARCH {
            self.start = match self.first_block_with_code(last).await? {
                Some(block) => {
                    self.next = block.clamp(self.next, self.end);
                    Start::Reached
                }
                None => Start::NotFound,
            };
        }
        Ok(true)
    }

    /// Halves its way to the first block after `before` in which the contract has code. State that
    /// the node has dropped sends the search on to later blocks, and proves nothing.
    async fn first_block_with_code(&self, mut before: u64) -> Result<Option<u64>> {
        let (node, address) = (self.reader.node, self.reader.query.address);
        let (mut first, mut is_proven) = (self.head, true);
        while first - before > 1 {
            let middle = before.midpoint(first);
            match node.code_in(address, middle.into()).await {
                Ok(code) if !code.is_empty() => first = middle,
                Err(error) if error.is_transient() => return Err(error),
                answer => (before, is_proven) = (middle, answer.is_ok()),
            }
        }
        Ok(is_proven.then_some(first))
    }
}
