//! Which keys a wallet has, and which permissions a key holds. Checks never read it.
//!
//! A key's *entries* are the shared list of the login that brought it to life, then its own entries
//! for later additions. Every permission that it holds is among them. A revocation leaves them in
//! place, so they may be stale or repeated, and readers filter by the real expiry.

mod own_entries;
mod record;
mod shared_lists;

use alloy_primitives::{Address, B256, U256};
use stylus_sdk::{prelude::*, storage::StorageU256};

use self::{
    own_entries::OwnEntries,
    record::{Record, link_to, linked_signer},
    shared_lists::SharedLists,
};
use crate::{
    errors::{Error, InvalidCursor},
    expiries::{Expiries, held_among},
    plumbing::{MapKey, Mapping, PerKey},
};

/// The most that a key may hold, so that it can always be revoked in one transaction.
pub(crate) const MAX_HELD: usize = 1024;

#[storage]
pub struct Index {
    /// Slot 1: a packed [`Record`] for each key.
    records: PerKey<StorageU256>,
    /// Slot 2: the link to a wallet's newest key, from which each record leads to the one before.
    newest_keys: Mapping<Address, StorageU256>,
    /// Slot 3.
    own_entries: OwnEntries,
    /// Slots 4 to 6.
    shared_lists: SharedLists,
}

impl Index {
    pub(crate) fn held_count(&self, identity: Address, signer: Address) -> usize {
        self.record(identity, signer).held
    }

    pub(crate) fn revocations(&self, identity: Address, signer: Address) -> u64 {
        self.record(identity, signer).revocations
    }

    pub(crate) fn entries(&self, identity: Address, signer: Address) -> Vec<B256> {
        let record = self.record(identity, signer);
        let mut entries = self.shared_lists.read(record.shared_list);
        entries.extend(self.own_entries.read(identity, signer, record.own_len));
        entries
    }

    /// Notes distinct permissions that the key is about to hold.
    ///
    /// Call it before their expiries are written. Afterwards a sweep would take a stale entry of an
    /// added permission for a held one and keep it twice, which would break the bound on entries.
    pub(crate) fn note_login(
        &mut self,
        identity: Address,
        signer: Address,
        added: &[B256],
        expiries: &Expiries,
    ) {
        let mut record = self.record(identity, signer);
        if !record.linked {
            record.linked = true;
            record.previous = self.newest_keys.replace(MapKey(identity), link_to(signer));
        }
        if record.held == 0
            && let Some(number) = self.shared_lists.find_or_store(added)
        {
            record.shared_list = number;
        } else {
            let kept = self.sweep(identity, signer, &record, added.len(), expiries);
            record.own_len = self.own_entries.write(identity, signer, kept, added);
        }
        record.held += added.len();
        self.store(identity, signer, &record);
    }

    /// Notes one revocation that took `taken` permissions. Returns how many are still held.
    pub(crate) fn note_revocation(
        &mut self,
        identity: Address,
        signer: Address,
        taken: usize,
    ) -> usize {
        let mut record = self.record(identity, signer);
        record.revocations += 1;
        // Whoever deployed the registry could have stored expiries that were never counted.
        record.held = record.held.saturating_sub(taken);
        if record.held == 0 {
            record.shared_list = 0;
            record.own_len = 0;
        }
        self.store(identity, signer, &record);
        record.held
    }

    /// The keys that hold something among the next `limit`, and the cursor after them.
    ///
    /// A cursor is a link. It stays good because keys join at the front and never leave.
    pub(crate) fn page(
        &self,
        identity: Address,
        cursor: U256,
        limit: usize,
    ) -> Result<(Vec<Address>, U256), Error> {
        let mut next = match linked_signer(cursor) {
            None if cursor.is_zero() => self.newest_keys.get(MapKey(identity)),
            Some(signer) if self.record(identity, signer).linked => cursor,
            _ => return Err(InvalidCursor { cursor }.into()),
        };
        let mut signers = Vec::new();
        for _ in 0..limit {
            let Some(signer) = linked_signer(next) else {
                break;
            };
            let record = self.record(identity, signer);
            if record.held > 0 {
                signers.push(signer);
            }
            next = record.previous;
        }
        Ok((signers, next))
    }

    /// Drops the stale own entries if they would be over a fifth once `adding` more are in, and
    /// returns how many are left. That bounds them at 1,280, at a constant cost for each one dropped.
    fn sweep(
        &mut self,
        identity: Address,
        signer: Address,
        record: &Record,
        adding: usize,
        expiries: &Expiries,
    ) -> usize {
        let held = record.held + adding;
        if record.own_len + adding <= held + held / 4 {
            return record.own_len;
        }
        let own = self.own_entries.read(identity, signer, record.own_len);
        self.own_entries.write(identity, signer, 0, &held_among(&own, expiries))
    }

    fn record(&self, identity: Address, signer: Address) -> Record {
        Record::unpack(self.records.get(MapKey(identity)).get(MapKey(signer)))
    }

    fn store(&mut self, identity: Address, signer: Address, record: &Record) {
        self.records.setter(MapKey(identity)).insert(MapKey(signer), record.pack());
    }
}
