//! Past events and new ones. The node layer finds the logs, and this decodes them.

use std::ops::RangeBounds;

use alloy::{
    network::{Ethereum, Network},
    primitives::Address,
    providers::Provider,
    rpc::types::Log,
};

use super::Registry;
use crate::{
    Activity, Error, Event, EventFilter, Result, TimedEvent,
    rpc::{LogHistory, LogWatcher},
};

/// A read of past events that is under way. A step that fails loses nothing, and can be repeated.
#[derive(Debug)]
pub struct History<'a, P, N = Ethereum, E = Event> {
    logs: LogHistory<'a, P, N>,
    decode: Decoder<E>,
}

/// Reads a registry's events as they come. It keeps nothing on the node, so it outlasts restarts.
#[derive(Debug)]
pub struct Watcher<'a, P, N = Ethereum, E = Event> {
    logs: LogWatcher<'a, P, N>,
    decode: Decoder<E>,
}

/// A change to the list of events.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Update<E = Event> {
    /// This happened, after all that was given before.
    New(TimedEvent<E>),
    /// A reorganisation removed this event, which was the last one standing.
    Undone(TimedEvent<E>),
}

type Decoder<E> = fn(Address, &Log) -> Option<E>;

impl<P: Provider<N>, N: Network> Registry<P, N> {
    /// The events of keys in these blocks, oldest first; `..` is the whole chain.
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
        let (mut history, mut events) = (self.read_history(filter, blocks).await?, Vec::new());
        while let Some(logs) = history.logs.next_untimed_logs().await? {
            events.extend(logs.iter().filter_map(|log| Event::from_log(self.address, log)));
            progress(history.next_block() - 1, history.last_block());
        }
        Ok(events)
    }

    /// Begins to read the events of keys in these blocks, up to the chain's present head at most.
    pub async fn read_history(
        &self,
        filter: EventFilter,
        blocks: impl RangeBounds<u64>,
    ) -> Result<History<'_, P, N>> {
        self.require_code().await?;
        let logs = self.node.read_logs(filter.events(self.address), blocks).await?;
        Ok(History { logs, decode: Event::from_log })
    }

    /// [`Self::read_history`], with the cancellations of signed logins too.
    pub async fn read_activity(
        &self,
        filter: EventFilter,
        blocks: impl RangeBounds<u64>,
    ) -> Result<History<'_, P, N, Activity>> {
        self.require_code().await?;
        let logs = self.node.read_logs(filter.activity(self.address), blocks).await?;
        Ok(History { logs, decode: Activity::from_log })
    }

    /// Watches the events of keys from a block on, or from the next one.
    pub async fn watch(
        &self,
        filter: EventFilter,
        from_block: Option<u64>,
    ) -> Result<Watcher<'_, P, N>> {
        self.require_code().await?;
        let logs = self.node.watch_logs(filter.events(self.address), from_block).await?;
        Ok(Watcher { logs, decode: Event::from_log })
    }

    /// [`Self::watch`], with the cancellations of signed logins too.
    pub async fn watch_activity(
        &self,
        filter: EventFilter,
        from_block: Option<u64>,
    ) -> Result<Watcher<'_, P, N, Activity>> {
        self.require_code().await?;
        let logs = self.node.watch_logs(filter.activity(self.address), from_block).await?;
        Ok(Watcher { logs, decode: Activity::from_log })
    }

    /// Logs outlive a stopped program, so only an address without code is refused.
    async fn require_code(&self) -> Result<()> {
        if self.code_at(self.address).await?.is_empty() {
            return Err(Error::NoContract { address: self.address });
        }
        Ok(())
    }
}

impl<P: Provider<N>, N: Network, E> History<'_, P, N, E> {
    /// The events of the next few blocks, which may be none. `None` at the end.
    pub async fn next_events(&mut self) -> Result<Option<Vec<TimedEvent<E>>>> {
        let Some(logs) = self.logs.next_logs().await? else { return Ok(None) };
        Ok(Some(logs.into_iter().filter_map(|log| timed(self.decode, log)).collect()))
    }

    /// The first block whose events have not been given: where another read would go on.
    pub fn next_block(&self) -> u64 {
        self.logs.next_block()
    }

    /// The last block that it will read.
    pub fn last_block(&self) -> u64 {
        self.logs.last_block()
    }

    /// The fewest log queries still needed, by what the node has shown of its limit.
    pub fn queries_left(&self) -> u64 {
        self.logs.queries_left()
    }

    /// Whether the read is long and may be in blocks older than the registry, because the node
    /// keeps too little state to tell where that starts.
    pub fn is_start_unknown(&self) -> bool {
        self.logs.is_start_unknown()
    }
}

impl<P: Provider<N>, N: Network, E> Watcher<'_, P, N, E> {
    /// The new events since the last poll, oldest first. A poll that fails loses nothing.
    ///
    /// It does not say when a reorganisation undoes one. [`Self::updates`] does.
    pub async fn poll(&mut self) -> Result<Vec<E>> {
        let logs = self.logs.updates_to_head().await?;
        let mut events = Vec::new();
        for log in logs {
            match log.removed {
                true => drop(events.pop()),
                false => events.extend((self.decode)(log.address(), &log)),
            }
        }
        Ok(events)
    }

    /// What has happened, and what has been undone, since the last call. A failure loses nothing.
    ///
    /// An event that a reorganisation only moves to another block is not reported again.
    pub async fn updates(&mut self) -> Result<Vec<Update<E>>> {
        let logs = self.logs.updates().await?;
        let update = |log: Log| {
            let kind = if log.removed { Update::Undone } else { Update::New };
            timed(self.decode, log).map(kind)
        };
        Ok(logs.into_iter().filter_map(update).collect())
    }

    /// How many blocks the last [`Self::updates`] left for the next one, after a long gap.
    pub fn blocks_behind(&self) -> u64 {
        self.logs.blocks_behind()
    }
}

fn timed<E>(decode: Decoder<E>, log: Log) -> Option<TimedEvent<E>> {
    let timestamp = log.block_timestamp?;
    Some(TimedEvent { event: decode(log.address(), &Log { removed: false, ..log })?, timestamp })
}
