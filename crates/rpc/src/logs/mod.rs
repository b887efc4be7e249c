//! Log queries, and the ways to tell that an answer is whole.
//!
//! A node that is behind may leave out the blocks that it lacks, and say nothing. So an answer is
//! the beginning of the truth: whole up to its last log, and unproven after that. Only a query by
//! block hash makes such a node fail.

mod checkpoint;
mod compare;
mod history;
mod watch;
mod window;

use std::{collections::BTreeMap, fmt, sync::Arc};

use alloy::{
    network::Network,
    primitives::Address,
    providers::Provider,
    rpc::types::{Filter, Log},
};

use self::{checkpoint::Checkpoint, window::Window};
pub use self::{history::LogHistory, watch::LogWatcher};
use crate::{Header, Node, Result};

/// How many blocks before the head are proven one by one: 16 seconds of Arbitrum One.
const RECENT_BLOCKS: u64 = 64;

/// Which logs of one contract to read.
#[derive(Clone)]
pub struct LogQuery {
    address: Address,
    filter: Filter,
    keep: Arc<dyn Fn(&Log) -> bool + Send + Sync>,
}

impl LogQuery {
    /// The node applies the `topics`, and then `keep` decides on each log.
    pub fn new(
        address: Address,
        topics: Filter,
        keep: impl Fn(&Log) -> bool + Send + Sync + 'static,
    ) -> Self {
        Self { address, filter: topics.address(address), keep: Arc::new(keep) }
    }
}

impl fmt::Debug for LogQuery {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.filter.fmt(f)
    }
}

/// Runs one query over ranges of blocks, and remembers how much the node gives at once.
#[derive(Debug)]
struct Reader<'a, P, N> {
    node: &'a Node<P, N>,
    query: LogQuery,
    window: Window,
}

impl<'a, P: Provider<N>, N: Network> Reader<'a, P, N> {
    fn new(node: &'a Node<P, N>, query: LogQuery) -> Self {
        Self { node, query, window: Window::OPEN }
    }

    /// The logs from `first` to the block returned: `last`, or less if the node won't go so far.
    async fn read(&mut self, first: u64, last: u64) -> Result<(Vec<Log>, u64)> {
        let mut window = self.window;
        loop {
            let end = last.min(first.saturating_add(window.size() - 1));
            match self.get(self.filter().from_block(first).to_block(end)).await {
                Ok(logs) => {
                    window.on_answer(end - first + 1);
                    self.window = window;
                    return Ok((logs, end));
                }
                Err(error) if error.is_transient() || first == end => return Err(error),
                // Nodes word their limits in more ways than are known, so any refusal may be one.
                Err(error) => window.on_refusal(end - first + 1, &error.to_string()),
            }
        }
    }

    /// As `read`, with whatever a node left out of the blocks near `head`.
    async fn read_whole(&mut self, first: u64, last: u64, head: u64) -> Result<(Vec<Log>, u64)> {
        let (mut logs, end) = self.read(first, last).await?;
        let unproven = logs.last().map_or(first, |log| block_of(log) + 1);
        let recent = unproven.max((head + 1).saturating_sub(RECENT_BLOCKS))..=end;
        for header in self.node.headers(recent.collect()).await? {
            if header.logs_bloom.is_none_or(|bloom| self.filter().matches_bloom(bloom)) {
                let Header { number, hash, .. } = header;
                let found = self.get(self.filter().at_block_hash(hash)).await?;
                // A node that does not know the hash parameter answers for its latest block.
                logs.extend(found.into_iter().filter(|log| block_of(log) == number));
            }
        }
        Ok((logs, end))
    }

    /// Waits until the node that serves logs has this block, however far behind it is.
    async fn wait_for(&self, block: Checkpoint) -> Result<()> {
        match self.get(self.filter().at_block_hash(block.hash)).await {
            Err(error) if error.is_transient() => Err(error),
            // A node that takes no such query can still give ranges.
            _ => Ok(()),
        }
    }

    /// Adds each block's time, from its header where the log does not carry it.
    async fn timed(&self, logs: &[Log]) -> Result<Vec<Log>> {
        // Some nodes have the field and leave it at 0.
        let untimed = logs.iter().filter(|log| log.block_timestamp.unwrap_or_default() == 0);
        let mut times: BTreeMap<u64, u64> = untimed.map(|log| (block_of(log), 0)).collect();
        let headers = self.node.headers(times.keys().copied().collect()).await?;
        times.values_mut().zip(headers).for_each(|(time, header)| *time = header.timestamp);
        let timed = logs.iter().map(|log| Log {
            block_timestamp: times.get(&block_of(log)).copied().or(log.block_timestamp),
            ..log.clone()
        });
        Ok(timed.collect())
    }

    fn filter(&self) -> Filter {
        self.query.filter.clone()
    }

    async fn get(&self, filter: Filter) -> Result<Vec<Log>> {
        let mut logs: Vec<Log> = self.node.request("eth_getLogs", (filter,)).await?;
        let is_mined = |log: &Log| log.block_number.and(log.block_hash).is_some() && !log.removed;
        logs.retain(|log| is_mined(log) && (self.query.keep)(log));
        logs.sort_by_key(|log| (log.block_number, log.log_index));
        logs.dedup_by_key(|log| (log.block_number, log.log_index));
        Ok(logs)
    }
}

/// Only mined logs get past a [`Reader`].
fn block_of(log: &Log) -> u64 {
    log.block_number.unwrap_or_default()
}
