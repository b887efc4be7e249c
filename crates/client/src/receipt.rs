//! What a mined transaction did.

use alloy::primitives::{Address, B256};

use crate::{Cancellation, Event, rpc};

/// A transaction that was mined and succeeded.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Receipt {
    /// Its hash.
    pub hash: B256,
    /// Its block's number.
    pub block: u64,
    /// The gas that it used.
    pub gas_used: u64,
    /// The registry's events in it.
    pub events: Vec<Event>,
    /// The cancellations of signed logins in it.
    pub cancellations: Vec<Cancellation>,
    pub(crate) created: Option<Address>,
}

/// For a transaction that does not call a registry.
impl From<rpc::Receipt> for Receipt {
    fn from(rpc::Receipt { hash, block, gas_used, created, .. }: rpc::Receipt) -> Self {
        Self { hash, block, gas_used, events: Vec::new(), cancellations: Vec::new(), created }
    }
}

impl Receipt {
    pub(crate) fn of_registry(registry: Address, mined: rpc::Receipt) -> Self {
        let logs = || mined.logs.iter();
        Self {
            events: logs().filter_map(|log| Event::from_log(registry, log)).collect(),
            cancellations: logs().filter_map(|log| Cancellation::from_log(registry, log)).collect(),
            ..mined.into()
        }
    }

    /// The later receipt, with the events of both.
    pub(crate) fn followed_by(mut self, later: Self) -> Self {
        self.events.extend(later.events);
        Self { events: self.events, ..later }
    }
}
