//! What follows from the calls that were mined. It knows nothing of nodes.

use std::collections::BTreeMap;

use alloy::{
    primitives::{Address, B256, U256},
    sol_types::SolInterface,
};
use session_key_client::{
    Change, Event, Nonces, abi::ISessionKeyRegistry::ISessionKeyRegistryCalls as Function,
};

/// What the registry holds for the wallet.
#[derive(Clone, Debug, Default)]
pub(super) struct State {
    /// The expiry of each key's permissions.
    pub(super) grants: BTreeMap<(Address, B256), u64>,
    /// As the devnet tells them, with no gateway between.
    pub(super) nonces: BTreeMap<Address, Nonces>,
}

impl State {
    pub(super) fn expiry(&self, key: Address, permission: B256) -> u64 {
        self.grants.get(&(key, permission)).copied().unwrap_or(0)
    }

    pub(super) fn held(&self, key: Address) -> Vec<B256> {
        let held = self.grants.keys().filter(|(holder, _)| *holder == key);
        held.map(|(_, permission)| *permission).collect()
    }
}

/// A change to one key.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Write {
    pub(super) key: Address,
    /// In order. `None` for a revocation of the whole key.
    pub(super) permissions: Option<Vec<B256>>,
    /// 0 for a revocation.
    pub(super) expiry: u64,
    /// Another for each step.
    pub(super) origin: String,
}

impl Write {
    /// What a call to the registry does when it succeeds.
    pub(super) fn decode(input: &[u8]) -> Vec<Self> {
        let some = |key, permissions, expiry: U256, origin| {
            vec![Self { key, permissions: Some(permissions), expiry: expiry.to(), origin }]
        };
        let whole = |key, origin| Self { key, permissions: None, expiry: 0, origin };
        match Function::abi_decode(input).unwrap() {
            Function::login(c) => some(c.signer, c.permissions, c.expiry, c.origin),
            Function::loginAndFund(c) => some(c.signer, c.permissions, c.expiry, c.origin),
            Function::loginWithSignature(c) => some(c.signer, c.permissions, c.expiry, c.origin),
            Function::revoke(c) => some(c.signer, c.permissions, U256::ZERO, c.origin),
            Function::revokeKey(c) => vec![whole(c.signer, c.origin)],
            Function::revokeKeyWithSignature(c) => vec![whole(c.signer, c.origin)],
            Function::revokeKeys(c) => {
                c.signers.iter().map(|&key| whole(key, c.origin.clone())).collect()
            }
            Function::cancelSignedLogins(_) => Vec::new(),
            _ => panic!("no step makes this call"),
        }
    }
}

/// Permissions, expiry and origin; `None` for "the key holds nothing now".
type Update = Option<(Vec<B256>, String, String)>;

/// An event without its place in a block.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Fact {
    transaction: B256,
    key: Address,
    update: Update,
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
    /// `None` when the transaction failed, or did not call the registry.
    pub(super) writes: Option<Vec<Write>>,
    pub(super) before: State,
    facts: Vec<Fact>,
}

#[derive(Default)]
pub(super) struct Model {
    pub(super) state: State,
    /// The mined transactions, oldest first.
    pub(super) journal: Vec<Entry>,
}

impl Model {
    pub(super) fn mine(&mut self, transaction: B256, writes: Option<Vec<Write>>) {
        let (before, mut facts) = (self.state.clone(), Vec::new());
        for write in writes.iter().flatten() {
            let fact = |update| Fact { transaction, key: write.key, update };
            facts.extend(self.apply(write).into_iter().map(fact));
        }
        self.journal.push(Entry { transaction, writes, before, facts });
    }

    /// Keeps only the first so many transactions.
    pub(super) fn rewind(&mut self, length: usize) {
        if let Some(first) = self.journal.drain(length..).next() {
            self.state = first.before;
        }
    }

    pub(super) fn facts(&self) -> Vec<Fact> {
        self.journal.iter().flat_map(|entry| entry.facts.clone()).collect()
    }

    fn apply(&mut self, write: &Write) -> Vec<Update> {
        let held = self.state.held(write.key);
        let permissions = write.permissions.as_ref().unwrap_or(&held);
        for &permission in permissions {
            self.state.grants.insert((write.key, permission), write.expiry);
        }
        self.state.grants.retain(|_, expiry| *expiry != 0);
        let mut updates = Vec::new();
        if !permissions.is_empty() {
            let expiry = write.expiry.to_string();
            updates.push(Some((permissions.clone(), expiry, write.origin.clone())));
        }
        let was_last = !held.is_empty() && self.state.held(write.key).is_empty();
        if write.permissions.is_none() || was_last {
            updates.push(None);
        }
        updates
    }
}
