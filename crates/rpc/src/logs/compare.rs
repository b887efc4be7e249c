//! Finds what is new and what is undone, between the logs given and those that a node has now.

use alloy::{network::Network, providers::Provider, rpc::types::Log};

use super::{Checkpoint, LogWatcher, block_of};
use crate::{Error, Result};

impl<P: Provider<N>, N: Network> LogWatcher<'_, P, N> {
    /// Takes in what a node says has happened from the first unsettled block on.
    pub(super) async fn compare(&mut self, logs: &[Log], head: Checkpoint) -> Result<()> {
        let node = self.reader.node;
        let from = self.given.partition_point(|(block, _)| block.number < self.next);
        let pairs = || self.given[from..].iter().zip(logs);
        let kept = pairs().take_while(|((_, old), now)| is_same(old, now)).count();
        let unmoved = pairs().take(kept).take_while(|((old, _), now)| is_in(now, old)).count();
        let news = &logs[unmoved..];

        let is_rest_undone = match (news.last(), self.given.get(from + kept)) {
            (Some(last), _) => {
                let number = block_of(last);
                let block =
                    if number == head.number { head } else { node.checkpoint(number).await? };
                if !is_in(last, &block) {
                    // One of the two answers is from a fork that is being dropped.
                    return Err(Error::Behind { needed: number });
                }
                true
            }
            (None, Some(&(missing, _))) => node.is_replaced(missing, head).await?,
            (None, None) => false,
        };
        let news = self.reader.timed(news).await?;

        if is_rest_undone {
            let undone = self.given.drain(from + kept..).rev();
            self.updates.extend(undone.map(|(_, log)| Log { removed: true, ..log }));
        }
        for (place, log) in (from + unmoved..).zip(news) {
            let block = Checkpoint {
                number: block_of(&log),
                hash: log.block_hash.unwrap_or_default(),
                timestamp: log.block_timestamp.unwrap_or_default(),
            };
            match self.given.get_mut(place) {
                Some(moved) => moved.0 = block,
                None => {
                    self.updates.push(log.clone());
                    self.given.push((block, log));
                }
            }
        }
        Ok(())
    }
}

/// Whether it is the same log of the same transaction, in whichever block.
fn is_same(one: &Log, other: &Log) -> bool {
    one.transaction_hash == other.transaction_hash && one.inner == other.inner
}

fn is_in(log: &Log, block: &Checkpoint) -> bool {
    log.block_hash == Some(block.hash)
}
