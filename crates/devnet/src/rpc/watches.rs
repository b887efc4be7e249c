//! What each installed filter waits for, and how far it has been told.

use std::collections::BTreeMap;

use alloy_rpc_types_eth::Filter;

use super::error::RpcError;

/// Clients seldom uninstall, so past this many the oldest filter goes.
const MAX_FILTERS: usize = 4_096;

#[derive(Default)]
pub(super) struct Filters {
    by_id: BTreeMap<u64, Watch>,
    last_id: u64,
}

pub(super) struct Watch {
    pub(super) subject: Subject,
    /// The last block that has been reported.
    pub(super) seen: u64,
}

pub(super) enum Subject {
    Logs(Box<Filter>),
    Blocks,
    Transactions,
}

impl Filters {
    /// After a revert to `head`, the blocks that replace the lost ones are news.
    pub(super) fn rewind(&mut self, head: u64) {
        for watch in self.by_id.values_mut() {
            watch.seen = watch.seen.min(head);
        }
    }

    /// Returns the id of a new filter, whose news starts after `head`.
    pub(super) fn install(&mut self, subject: Subject, head: u64) -> u64 {
        if self.by_id.len() >= MAX_FILTERS {
            self.by_id.pop_first();
        }
        self.last_id += 1;
        self.by_id.insert(self.last_id, Watch { subject, seen: head });
        self.last_id
    }

    pub(super) fn uninstall(&mut self, id: u64) -> bool {
        self.by_id.remove(&id).is_some()
    }

    pub(super) fn get(&mut self, id: u64) -> Result<&mut Watch, RpcError> {
        self.by_id.get_mut(&id).ok_or_else(|| RpcError::failed("filter not found"))
    }
}
