//! Log queries, and the ways to tell that an answer is whole.
//!
//! A node that is behind may leave out the blocks that it lacks, and say nothing. So an answer is
//! the beginning of the truth: whole up to its last log, and unproven after that. Only a query by
//! block hash makes such a node fail.

use std::collections::BTreeMap;

use alloy::{
    network::Network,
    primitives::B256,
    providers::Provider,
    rpc::types::{Filter, Log},
};

use super::{
    blocks::{Mark, headers},
    window::Window,
};
use crate::{Event, EventFilter, Registry, Result, TimedEvent};

/// How many blocks before the head are proven one by one: 16 seconds of Arbitrum One.
pub(crate) const RECENT_BLOCKS: u64 = 64;

/// An event, with what its log says about its block.
#[derive(Clone, Debug)]
pub(crate) struct Logged {
    pub(crate) event: Event,
    pub(crate) block_hash: B256,
    pub(crate) timestamp: Option<u64>,
}

/// Reads one registry's events, and remembers how much the node gives at once.
#[derive(Debug)]
pub(crate) struct Logs<'a, P, N> {
    pub(crate) registry: &'a Registry<P, N>,
    pub(crate) window: Window,
    filter: EventFilter,
}

impl<'a, P: Provider<N>, N: Network> Logs<'a, P, N> {
    pub(crate) fn new(registry: &'a Registry<P, N>, filter: EventFilter) -> Self {
        Self { registry, window: Window::OPEN, filter }
    }

    /// The events from `first` to the block returned: `last`, or less if the node won't go so far.
    pub(crate) async fn read(&mut self, first: u64, last: u64) -> Result<(Vec<Logged>, u64)> {
        let mut window = self.window;
        loop {
            let end = last.min(first.saturating_add(window.size() - 1));
            match self.query(self.query_filter().from_block(first).to_block(end)).await {
                Ok(events) => {
                    window.on_answer(end - first + 1);
                    self.window = window;
                    return Ok((events, end));
                }
                Err(error) if error.is_passing() || first == end => return Err(error),
                // Nodes word their limits in more ways than are known, so any refusal may be one.
                Err(error) => window.on_refusal(end - first + 1, &error.to_string()),
            }
        }
    }

    /// As `read`, with whatever a node left out of the blocks near `head`.
    pub(crate) async fn read_whole(
        &mut self,
        first: u64,
        last: u64,
        head: u64,
    ) -> Result<(Vec<Logged>, u64)> {
        let (mut events, end) = self.read(first, last).await?;
        let unproven = events.last().map_or(first, |logged| logged.event.block + 1);
        let recent = unproven.max((head + 1).saturating_sub(RECENT_BLOCKS))..=end;
        for header in headers(&self.registry.node, recent).await? {
            if header.logs_bloom.is_none_or(|bloom| self.query_filter().matches_bloom(bloom)) {
                let Mark { number, hash, .. } = header.mark();
                let found = self.query(self.query_filter().at_block_hash(hash)).await?;
                // A node that does not know the hash parameter answers for its latest block.
                events.extend(found.into_iter().filter(|logged| logged.event.block == number));
            }
        }
        Ok((events, end))
    }

    /// Waits until the node that serves logs has this block, however far behind it is.
    pub(crate) async fn wait_for(&self, block: Mark) -> Result<()> {
        match self.query(self.query_filter().at_block_hash(block.hash)).await {
            Err(error) if error.is_passing() => Err(error),
            // A node that takes no such query can still give ranges.
            _ => Ok(()),
        }
    }

    /// Adds each block's time, from its header where the log does not carry it.
    pub(crate) async fn timed(&self, events: &[Logged]) -> Result<Vec<TimedEvent>> {
        let untimed = events.iter().filter(|logged| logged.timestamp.is_none());
        let mut times: BTreeMap<u64, u64> = untimed.map(|logged| (logged.event.block, 0)).collect();
        let headers = headers(&self.registry.node, Vec::from_iter(times.keys().copied())).await?;
        times.values_mut().zip(headers).for_each(|(time, header)| *time = header.mark().timestamp);
        let timed = events.iter().map(|Logged { event, timestamp, .. }| TimedEvent {
            timestamp: timestamp.unwrap_or_else(|| times[&event.block]),
            event: event.clone(),
        });
        Ok(timed.collect())
    }

    fn query_filter(&self) -> Filter {
        self.filter.for_node(self.registry.address)
    }

    async fn query(&self, filter: Filter) -> Result<Vec<Logged>> {
        let node = &self.registry.node;
        let logs = node.ask(|| node.provider.get_logs(&filter)).await?;
        let mut events = Vec::from_iter(logs.iter().filter_map(|log| self.decode(log)));
        events.sort_by_key(|logged| (logged.event.block, logged.event.log_index));
        events.dedup_by_key(|logged| (logged.event.block, logged.event.log_index));
        Ok(events)
    }

    fn decode(&self, log: &Log) -> Option<Logged> {
        let event = Event::from_log(self.registry.address, log)?;
        // Some nodes have the field and leave it at 0.
        let timestamp = log.block_timestamp.filter(|&timestamp| timestamp > 0);
        let logged = Logged { event, block_hash: log.block_hash?, timestamp };
        self.filter.matches(&logged.event).then_some(logged)
    }
}
