//! New events, as their blocks come.
//!
//! Each poll reads all the recent blocks again, in one query, and compares the answer with what
//! has been given. That finds what a node left out the last time, and what a reorganisation has
//! changed. Older blocks are settled: read once more with proof, and then only checked by hash.

mod compare;
mod state;

use std::{collections::VecDeque, mem};

use alloy::{
    network::{Ethereum, Network},
    providers::Provider,
};

use super::{
    Registry,
    history::{
        blocks::{Mark, headers},
        logs::{Logs, RECENT_BLOCKS},
    },
};
use crate::{Error, Event, EventFilter, Result, TimedEvent, node::Backoff};

/// The most blocks that are read again by each poll: eight minutes of Arbitrum One.
const UNSETTLED_BLOCKS: u64 = 2_000;
const REMEMBERED_RANGES: usize = 128;
/// A watcher that is far behind gives what it has after so many ranges.
const RANGES_AT_ONCE: usize = 16;

/// A change to the list of events.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Update {
    /// This happened, after all that was given before.
    New(TimedEvent),
    /// A reorganisation removed this event, which was the last one standing.
    Undone(TimedEvent),
}

/// Reads a registry's events as they come. It keeps nothing on the node, so it outlasts restarts.
#[derive(Debug)]
pub struct Watcher<'a, P, N = Ethereum> {
    logs: Logs<'a, P, N>,
    /// The first block that is not settled.
    next: u64,
    /// The head when watching began, if that decided the first block.
    start: Option<Mark>,
    /// The first and the last block of the latest settled ranges, oldest first.
    settled: VecDeque<(u64, Mark)>,
    /// The events that a reorganisation could still undo, each with the block that now holds it.
    given: Vec<(Mark, TimedEvent)>,
    /// Kept here until they are returned, so that a failed or dropped poll loses none.
    updates: Vec<Update>,
    blocks_behind: u64,
}

impl<P: Provider<N>, N: Network> Registry<P, N> {
    /// Watches from a block on, or from the next one.
    pub async fn watch(
        &self,
        filter: EventFilter,
        from_block: Option<u64>,
    ) -> Result<Watcher<'_, P, N>> {
        self.require_code().await?;
        let (next, start) = match from_block {
            Some(block) => (block, None),
            None => {
                Mark::latest_seen(&self.node).await.map(|head| (head.number + 1, Some(head)))?
            }
        };
        let (settled, given, updates) = Default::default();
        let logs = Logs::new(self, filter);
        Ok(Watcher { logs, next, start, settled, given, updates, blocks_behind: 0 })
    }
}

impl<P: Provider<N>, N: Network> Watcher<'_, P, N> {
    /// The new events since the last poll, oldest first. A poll that fails loses nothing.
    ///
    /// It does not say when a reorganisation undoes one. [`Self::updates`] does.
    pub async fn poll(&mut self) -> Result<Vec<Event>> {
        self.advance().await?;
        while self.blocks_behind > 0 {
            self.advance().await?;
        }
        let mut events = Vec::new();
        for update in self.updates.drain(..) {
            match update {
                Update::New(timed) => events.push(timed.event),
                Update::Undone(_) => drop(events.pop()),
            }
        }
        Ok(events)
    }

    /// What has happened, and what has been undone, since the last call. A failure loses nothing.
    ///
    /// An event that a reorganisation only moves to another block is not reported again.
    pub async fn updates(&mut self) -> Result<Vec<Update>> {
        if self.updates.is_empty() {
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
        let mut backoff = Backoff::new(self.logs.registry.node.options.timeout);
        while let Err(error) = self.advance_once().await {
            backoff.wait_out(error).await?;
        }
        Ok(())
    }

    async fn advance_once(&mut self) -> Result<()> {
        let head = Mark::latest(&self.logs.registry.node).await?;
        self.unsettle_replaced(head).await?;
        for _ in 0..RANGES_AT_ONCE {
            let unsettled = (head.number + 1).saturating_sub(self.next);
            let most = self.logs.window.size().min(UNSETTLED_BLOCKS);
            if unsettled > most {
                self.settle(head.number - most / 2, head).await?;
                continue;
            }
            let (events, last) = match unsettled {
                0 => (Vec::new(), head.number),
                _ => self.logs.read(self.next, head.number).await?,
            };
            if last == head.number {
                self.blocks_behind = 0;
                return self.compare(&events, head).await;
            }
        }
        self.blocks_behind = (head.number + 1).saturating_sub(self.next);
        Ok(())
    }

    /// Goes back over the settled blocks that the chain no longer has.
    async fn unsettle_replaced(&mut self, head: Mark) -> Result<()> {
        let node = &self.logs.registry.node;
        while let Some(&(first, last)) = self.settled.back() {
            if !last.is_replaced(node, head).await? {
                return Ok(());
            }
            self.next = first;
            self.settled.pop_back();
        }
        if let Some(start) = self.start
            && start.is_replaced(node, head).await?
        {
            // The blocks that took the place of older ones are new too. Their times tell them.
            let last = start.number.min(head.number);
            let recent = headers(node, last.saturating_sub(RECENT_BLOCKS - 1)..=last).await?;
            let mut marks = recent.iter().map(|header| header.mark());
            let first_new = marks.find(|mark| mark.timestamp >= start.timestamp);
            self.next = first_new.map_or(last, |mark| mark.number);
            self.start = None;
        }
        Ok(())
    }

    /// Reads one range for the last time, up to `limit` at most.
    async fn settle(&mut self, limit: u64, head: Mark) -> Result<()> {
        let first = self.next;
        let aim = limit.min(first.saturating_add(self.logs.window.size() - 1));
        // The hash comes before all else, so that a reorganisation from here on shows later.
        let last = Mark::at(&self.logs.registry.node, aim).await?;
        self.unsettle_replaced(head).await?;
        self.logs.wait_for(last).await?;
        let (events, end) = self.logs.read_whole(first, aim, head.number).await?;
        if (first, aim) != (self.next, end) {
            return Ok(());
        }
        self.compare(&events, head).await?;
        let given = self.given.iter().filter(|(mark, _)| (first..=end).contains(&mark.number));
        if given.count() > events.len() {
            return Err(Error::Behind { needed: end });
        }
        self.settled.push_back((self.next, last));
        self.next = end + 1;
        if self.settled.len() > REMEMBERED_RANGES
            && let Some((_, forgotten)) = self.settled.pop_front()
        {
            self.given.retain(|(mark, _)| mark.number > forgotten.number);
            self.start = None;
        }
        Ok(())
    }
}
