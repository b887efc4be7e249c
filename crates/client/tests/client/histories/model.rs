//! What the wallet has done, and what follows from it. It knows nothing of nodes.

use std::collections::BTreeMap;

use alloy::primitives::{Address, B256};
use session_key_client::{Change, Event};

/// The expiry of each key's permissions.
pub(super) type Grants = BTreeMap<(Address, B256), u64>;

#[derive(Clone, Debug)]
pub(super) struct Write {
    pub(super) key: Address,
    /// In order. `None` for a revocation of the whole key.
    pub(super) permissions: Option<Vec<B256>>,
    /// 0 for a revocation.
    pub(super) expiry: u64,
    /// Another for each write.
    pub(super) origin: String,
}

/// An event without its place in a block.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Fact {
    transaction: B256,
    key: Address,
    /// Permissions, expiry and origin; `None` for "the key holds nothing now".
    update: Option<(Vec<B256>, String, String)>,
}

impl Fact {
    pub(super) fn of(event: &Event) -> Self {
        let update = match &event.change {
            Change::Granted { permissions, expiry, origin } => {
                Some((permissions, expiry.0.to_string(), origin))
            }
            Change::Revoked { permissions, origin } => Some((permissions, "0".to_owned(), origin)),
            _ => None,
        };
        let update = update.map(|(permissions, expiry, origin)| {
            let mut permissions: Vec<_> = permissions.iter().map(|one| one.0).collect();
            permissions.sort();
            (permissions, expiry, origin.to_string())
        });
        Self { transaction: event.transaction, key: event.signer, update }
    }
}

pub(super) struct Entry {
    pub(super) transaction: B256,
    pub(super) before: Grants,
    facts: Vec<Fact>,
}

#[derive(Default)]
pub(super) struct Model {
    pub(super) grants: Grants,
    /// The wallet's mined transactions, oldest first.
    pub(super) journal: Vec<Entry>,
}

impl Model {
    /// `write` is `None` for a transaction that reverted.
    pub(super) fn mine(&mut self, transaction: B256, write: Option<&Write>) {
        let before = self.grants.clone();
        let updates = write.map(|write| (write.key, self.apply(write)));
        let facts = updates.into_iter().flat_map(|(key, updates)| {
            updates.into_iter().map(move |update| Fact { transaction, key, update })
        });
        self.journal.push(Entry { transaction, before, facts: facts.collect() });
    }

    pub(super) fn undo_last(&mut self) {
        self.grants = self.journal.pop().unwrap().before;
    }

    pub(super) fn facts(&self) -> Vec<Fact> {
        self.journal.iter().flat_map(|entry| entry.facts.clone()).collect()
    }

    fn apply(&mut self, write: &Write) -> Vec<Option<(Vec<B256>, String, String)>> {
        let held = self.held(write.key);
        let permissions = write.permissions.as_ref().unwrap_or(&held);
        for &permission in permissions {
            self.grants.insert((write.key, permission), write.expiry);
        }
        self.grants.retain(|_, expiry| *expiry != 0);
        let mut updates = Vec::new();
        if !permissions.is_empty() {
            updates.push(Some((
                permissions.clone(),
                write.expiry.to_string(),
                write.origin.clone(),
            )));
        }
        if write.permissions.is_none() || (!held.is_empty() && self.held(write.key).is_empty()) {
            updates.push(None);
        }
        updates
    }

    fn held(&self, key: Address) -> Vec<B256> {
        self.grants
            .keys()
            .filter(|(holder, _)| *holder == key)
            .map(|(_, permission)| *permission)
            .collect()
    }
}
