//! Past events, in block ranges that the node will serve.

use std::ops::{Bound, RangeBounds};

use alloy::{network::Network, providers::Provider, transports::TransportError};

use super::Registry;
use crate::{Error, Event, EventFilter, Result};

impl<P: Provider<N>, N: Network> Registry<P, N> {
    /// The events in these blocks, oldest first; `..` is the whole chain.
    ///
    /// It asks for all at once, and for less when the node refuses. After each answer, `progress`
    /// gets the last block read and the last to read.
    pub async fn history(
        &self,
        filter: EventFilter,
        blocks: impl RangeBounds<u64>,
        progress: impl FnMut(u64, u64),
    ) -> Result<Vec<Event>> {
        self.require_code().await?;
        let head = self.provider().get_block_number().await?;
        let first = match blocks.start_bound() {
            Bound::Included(&block) => block,
            Bound::Excluded(&block) => block.saturating_add(1),
            Bound::Unbounded => 0,
        };
        let last = match blocks.end_bound() {
            Bound::Included(&block) => block.min(head),
            Bound::Excluded(0) => return Ok(Vec::new()),
            Bound::Excluded(&block) => (block - 1).min(head),
            Bound::Unbounded => head,
        };
        self.events_between(filter, first, last, progress).await
    }

    /// Logs outlive a stopped program, so only an address without code is refused.
    pub(super) async fn require_code(&self) -> Result<()> {
        if self.provider().get_code_at(self.address).await?.is_empty() {
            return Err(Error::NoContract { address: self.address });
        }
        Ok(())
    }

    pub(super) async fn events_between(
        &self,
        filter: EventFilter,
        mut first: u64,
        last: u64,
        mut progress: impl FnMut(u64, u64),
    ) -> Result<Vec<Event>> {
        let mut events = Vec::new();
        let mut window = Window { blocks: u64::MAX, answers: 0, silences: 0 };
        while first <= last {
            let end = last.min(first.saturating_add(window.blocks - 1));
            let query = filter.for_node(self.address).from_block(first).to_block(end);
            match self.provider().get_logs(&query).await {
                Ok(logs) => {
                    let decoded = logs.iter().filter_map(|log| Event::from_log(self.address, log));
                    events.extend(decoded.filter(|event| filter.matches(event)));
                    progress(end, last);
                    window.grow();
                    first = end + 1;
                }
                Err(error) => window.shrink(end - first + 1, error)?,
            }
        }
        Ok(events)
    }
}

/// How many blocks to ask for at once.
struct Window {
    blocks: u64,
    /// Answers since the size last changed.
    answers: u8,
    /// Requests in a row that got no answer at all.
    silences: u8,
}

impl Window {
    /// A node may limit the number of logs, so a busy stretch must not slow all that follows.
    fn grow(&mut self) {
        self.silences = 0;
        self.answers += 1;
        if self.answers == 4 {
            self.blocks = self.blocks.saturating_mul(2);
            self.answers = 0;
        }
    }

    /// Nodes word their limits in many ways, and some just time out, so every failure counts.
    fn shrink(&mut self, refused_blocks: u64, error: TransportError) -> Result<()> {
        let is_http_error = error.as_transport_err().is_some_and(|kind| kind.is_http_error());
        if !error.is_error_resp() && !is_http_error {
            self.silences += 1;
        }
        if refused_blocks == 1 || self.silences == 3 {
            return Err(Error::Rpc(error));
        }
        self.blocks = refused_blocks.div_ceil(4);
        self.answers = 0;
        Ok(())
    }
}
