//! New logs, as their blocks come.
//!
//! Each poll reads all the recent blocks again, in one query, and compares the answer with what
//! has been given. That finds what a node left out the last time, and what a reorganisation has
//! changed. Older blocks are settled: read once more with proof, and then only checked by hash.

use std::{collections::VecDeque, mem};

use alloy::{
    network::{Ethereum, Network},
    providers::Provider,
    rpc::types::Log,
};

use super::{Checkpoint, LogQuery, RECENT_BLOCKS, Reader};
use crate::{Error, Node, Result};

/// The most blocks that are read again by each poll: eight minutes of Arbitrum One.
const UNSETTLED_BLOCKS: u64 = 2_000;
const REMEMBERED_RANGES: usize = 128;
/// A watcher that is far behind gives what it has after so many ranges.
const RANGES_AT_ONCE: usize = 16;

/// Reads a contract's logs as they come. It keeps nothing on the node, so it outlasts restarts.
#[derive(Debug)]
pub struct LogWatcher<'a, P, N = Ethereum> {
    pub(super) reader: Reader<'a, P, N>,
    /// The first block that is not settled.
    pub(super) next: u64,
    /// The head when watching began, if that decided the first block.
    start: Option<Checkpoint>,
    /// The first and the last block of the latest settled ranges, oldest first.
    settled: VecDeque<(u64, Checkpoint)>,
    /// The logs that a reorganisation could still undo, each with the block that now holds it.
    pub(super) given: Vec<(Checkpoint, Log)>,
    /// Kept here until they are returned, so that a failed or dropped poll loses none.
    pub(super) updates: Vec<Log>,
    blocks_behind: u64,
}

impl<P: Provider<N>, N: Network> Node<P, N> {
    /// Watches from a block on, or from the next one.
    pub async fn watch_logs(
        &self,
        query: LogQuery,
        from_block: Option<u64>,
    ) -> Result<LogWatcher<'_, P, N>> {
        let (next, start) = match from_block {
            Some(block) => (block, None),
            None => self.head_checkpoint().await.map(|head| (head.number + 1, Some(head)))?,
        };
        let (settled, given, updates) = Default::default();
        let reader = Reader::new(self, query);
        Ok(LogWatcher { reader, next, start, settled, given, updates, blocks_behind: 0 })
    }
}

impl<P: Provider<N>, N: Network> LogWatcher<'_, P, N> {
    /// The logs since the last call, each with its block's time. A failure loses nothing.
    ///
    /// A log that a reorganisation undoes comes again as `removed`, the newest first. One that only
    /// moves to another block does not come again.
    pub async fn updates(&mut self) -> Result<Vec<Log>> {
        if self.updates.is_empty() {
            self.advance().await?;
        }
        Ok(mem::take(&mut self.updates))
    }

    /// As [`updates`](Self::updates), but it goes on to the head however far that is.
    pub async fn updates_to_head(&mut self) -> Result<Vec<Log>> {
        self.advance().await?;
        while self.blocks_behind > 0 {
            self.advance().await?;
        }
        Ok(mem::take(&mut self.updates))
    }

    /// How many blocks the last [`Self::updates`] left for the next one, after a long gap.
    pub fn blocks_behind(&self) -> u64 {
        self.blocks_behind
    }

    /// Answers from two forks or two nodes can disagree, and then the whole poll is made again.
    async fn advance(&mut self) -> Result<()> {
        let mut policy = self.reader.node.policy().started();
        while let Err(error) = self.advance_once().await {
            policy.wait_out(error).await?;
        }
        Ok(())
    }

    async fn advance_once(&mut self) -> Result<()> {
        let head = Checkpoint::from(self.reader.node.latest().await?);
        self.unsettle_replaced(head).await?;
        for _ in 0..RANGES_AT_ONCE {
            let unsettled = (head.number + 1).saturating_sub(self.next);
            let most = self.reader.window.size().min(UNSETTLED_BLOCKS);
            if unsettled > most {
                self.settle(head.number - most / 2, head).await?;
                continue;
            }
            let (logs, last) = match unsettled {
                0 => (Vec::new(), head.number),
                _ => self.reader.read(self.next, head.number).await?,
            };
            if last == head.number {
                self.blocks_behind = 0;
                return self.compare(&logs, head).await;
            }
        }
        self.blocks_behind = (head.number + 1).saturating_sub(self.next);
        Ok(())
    }

    /// Goes back over the settled blocks that the chain no longer has.
    async fn unsettle_replaced(&mut self, head: Checkpoint) -> Result<()> {
        let node = self.reader.node;
        while let Some(&(first, last)) = self.settled.back() {
            if !node.is_replaced(last, head).await? {
                return Ok(());
            }
            self.next = first;
            self.settled.pop_back();
        }
        if let Some(start) = self.start
            && node.is_replaced(start, head).await?
        {
            // The blocks that took the place of older ones are new too. Their times tell them.
            let last = start.number.min(head.number);
            let recent = (last.saturating_sub(RECENT_BLOCKS - 1)..=last).collect();
            let recent = node.headers(recent).await?;
            let first_new = recent.iter().find(|header| header.timestamp >= start.timestamp);
            self.next = first_new.map_or(last, |header| header.number);
            self.start = None;
        }
        Ok(())
    }

    /// Reads one range for the last time, up to `limit` at most.
    async fn settle(&mut self, limit: u64, head: Checkpoint) -> Result<()> {
        let first = self.next;
        let aim = limit.min(first.saturating_add(self.reader.window.size() - 1));
        // The hash comes before all else, so that a reorganisation from here on shows later.
        let last = self.reader.node.checkpoint(aim).await?;
        self.unsettle_replaced(head).await?;
        self.reader.wait_for(last).await?;
        let (logs, end) = self.reader.read_whole(first, aim, head.number).await?;
        if (first, aim) != (self.next, end) {
            return Ok(());
        }
        self.compare(&logs, head).await?;
        let given = self.given.iter().filter(|(block, _)| (first..=end).contains(&block.number));
        if given.count() > logs.len() {
            return Err(Error::Behind { needed: end });
        }
        self.settled.push_back((self.next, last));
        self.next = end + 1;
        if self.settled.len() > REMEMBERED_RANGES
            && let Some((_, forgotten)) = self.settled.pop_front()
        {
            self.given.retain(|(block, _)| block.number > forgotten.number);
            self.start = None;
        }
        Ok(())
    }
}
