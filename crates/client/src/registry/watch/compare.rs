//! Finds what is new and what is undone, between the events given and those that a node has now.

use alloy::{network::Network, providers::Provider};

use super::{Update, Watcher};
use crate::{
    Error, Result,
    registry::history::{blocks::Mark, logs::Logged},
};

impl<P: Provider<N>, N: Network> Watcher<'_, P, N> {
    /// Takes in what a node says has happened from the first unsettled block on.
    pub(super) async fn compare(&mut self, events: &[Logged], head: Mark) -> Result<()> {
        let node = &self.logs.registry.node;
        let from = self.given.partition_point(|(mark, _)| mark.number < self.next);
        let pairs = || self.given[from..].iter().zip(events);
        let unmoved = pairs().take_while(|((mark, _), now)| mark.hash == now.block_hash).count();
        let kept = pairs().take_while(|((_, old), now)| old.event.is_same_as(&now.event)).count();
        let (unmoved, news) = (unmoved.min(kept), &events[unmoved.min(kept)..]);

        let is_rest_undone = match (news.last(), self.given.get(from + kept)) {
            (Some(last), _) => {
                let number = last.event.block;
                let block =
                    if number == head.number { head } else { Mark::at(node, number).await? };
                if block.hash != last.block_hash {
                    // One of the two answers is from a fork that is being dropped.
                    return Err(Error::Behind { needed: number });
                }
                true
            }
            (None, Some((missing, _))) => missing.is_replaced(node, head).await?,
            (None, None) => false,
        };
        let timed = self.logs.timed(news).await?;

        if is_rest_undone {
            let undone = self.given.drain(from + kept..).rev();
            self.updates.extend(undone.map(|(_, event)| Update::Undone(event)));
        }
        for (place, (logged, timed)) in (from + unmoved..).zip(news.iter().zip(timed)) {
            let (number, timestamp) = (logged.event.block, timed.timestamp);
            let mark = Mark { number, hash: logged.block_hash, timestamp };
            match self.given.get_mut(place) {
                Some(moved) => moved.0 = mark,
                None => {
                    self.updates.push(Update::New(timed.clone()));
                    self.given.push((mark, timed));
                }
            }
        }
        Ok(())
    }
}
