//! Past events, in block ranges that the node will serve.

pub(crate) mod blocks;
pub(crate) mod logs;
mod window;

use std::ops::{Bound, RangeBounds};

use alloy::{
    network::{Ethereum, Network},
    providers::Provider,
};

use self::{
    blocks::Mark,
    logs::{Logged, Logs},
};
use super::Registry;
use crate::{Error, Event, EventFilter, Result, TimedEvent};

/// With more queries ahead than this, the 30 or so that find the registry's first block pay off.
const QUERIES_WORTH_A_SEARCH: u64 = 50;
/// The most blocks whose events are given at once, as each may need its header read.
const BLOCKS_AT_ONCE: usize = 500;

/// A read of past events that is under way. A step that fails loses nothing, and can be repeated.
#[derive(Debug)]
pub struct History<'a, P, N = Ethereum> {
    logs: Logs<'a, P, N>,
    next: u64,
    /// The block after the last one to read.
    end: u64,
    head: u64,
    /// Read, and not yet given.
    waiting: Vec<Logged>,
    start: Start,
}

/// What is known about the block in which the registry was made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Start {
    NotSought,
    NotFound,
    Reached,
}

impl<P: Provider<N>, N: Network> Registry<P, N> {
    /// The events in these blocks, oldest first; `..` is the whole chain.
    ///
    /// It asks for all at once, and for less when the node refuses. After each answer, `progress`
    /// gets the last block read and the last to read. [`Self::read_history`] gives the events as
    /// they arrive.
    pub async fn history(
        &self,
        filter: EventFilter,
        blocks: impl RangeBounds<u64>,
        mut progress: impl FnMut(u64, u64),
    ) -> Result<Vec<Event>> {
        let mut history = self.read_history(filter, blocks).await?;
        while history.next < history.end {
            history.read_range().await?;
            progress(history.next - 1, history.end - 1);
        }
        Ok(history.waiting.into_iter().map(|logged| logged.event).collect())
    }

    /// Begins to read the events in these blocks, up to the chain's present head at most.
    pub async fn read_history(
        &self,
        filter: EventFilter,
        blocks: impl RangeBounds<u64>,
    ) -> Result<History<'_, P, N>> {
        self.require_code().await?;
        let head = Mark::latest_seen(&self.node).await?;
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
        let logs = Logs::new(self, filter);
        if next < end {
            let is_head = end > head.number;
            logs.wait_for(if is_head { head } else { Mark::at(&self.node, end - 1).await? })
                .await?;
        }
        let (head, waiting) = (head.number, Vec::new());
        Ok(History { logs, next, end, head, waiting, start: Start::NotSought })
    }

    /// Logs outlive a stopped program, so only an address without code is refused.
    pub(super) async fn require_code(&self) -> Result<()> {
        if self.node.code(self.address).await?.is_empty() {
            return Err(Error::NoContract { address: self.address });
        }
        Ok(())
    }
}

impl<P: Provider<N>, N: Network> History<'_, P, N> {
    /// The events of the next few blocks, which may be none. `None` at the end.
    pub async fn next_events(&mut self) -> Result<Option<Vec<TimedEvent>>> {
        if self.waiting.is_empty() {
            if self.next >= self.end {
                return Ok(None);
            }
            self.read_range().await?;
        }
        let blocks = self.waiting.chunk_by(|a, b| a.event.block == b.event.block);
        let count = blocks.take(BLOCKS_AT_ONCE).map(<[_]>::len).sum();
        let events = self.logs.timed(&self.waiting[..count]).await?;
        self.waiting.drain(..count);
        Ok(Some(events))
    }

    /// The first block whose events have not been given: where another read would go on.
    pub fn next_block(&self) -> u64 {
        self.waiting.first().map_or(self.next, |logged| logged.event.block)
    }

    /// The last block that it will read.
    pub fn last_block(&self) -> u64 {
        self.end.saturating_sub(1)
    }

    /// The fewest log queries still needed, by what the node has shown of its limit.
    pub fn queries_left(&self) -> u64 {
        self.logs.window.queries_for(self.end.saturating_sub(self.next))
    }

    /// Whether the read is long and may be in blocks older than the registry, because the node
    /// keeps too little state to tell where that starts.
    pub fn is_start_unknown(&self) -> bool {
        self.start == Start::NotFound
    }

    async fn read_range(&mut self) -> Result<()> {
        let (events, last) = self.logs.read_whole(self.next, self.end - 1, self.head).await?;
        if !events.is_empty() {
            self.start = Start::Reached;
        }
        self.waiting.extend(events);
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
        Ok(())
    }

    /// Halves its way to the first block after `before` in which the registry has code. State that
    /// the node has dropped sends the search on to later blocks, and proves nothing.
    async fn first_block_with_code(&self, mut before: u64) -> Result<Option<u64>> {
        let Registry { node, address, .. } = self.logs.registry;
        let (mut first, mut is_proven) = (self.head, true);
        while first - before > 1 {
            let middle = before.midpoint(first);
            match node.ask(|| node.provider.get_code_at(*address).number(middle)).await {
                Ok(code) if !code.is_empty() => first = middle,
                Err(error) if error.is_passing() => return Err(error),
                answer => (before, is_proven) = (middle, answer.is_ok()),
            }
        }
        Ok(is_proven.then_some(first))
    }
}
