//! The permissions that were added to a key while it already held something.

use alloy_primitives::{Address, B256};
use stylus_sdk::{prelude::*, storage::StorageB256};

use crate::plumbing::{MapKey, Mapping, PerKey};

#[storage]
pub struct OwnEntries {
    /// `position => permission`. The length is in the key's record, which saves a slot.
    entries: PerKey<Mapping<u32, StorageB256>>,
}

impl OwnEntries {
    pub(super) fn read(&self, identity: Address, signer: Address, len: usize) -> Vec<B256> {
        let keys = self.entries.get(MapKey(identity));
        let own = keys.get(MapKey(signer));
        (0..len as u32).map(|position| own.get(MapKey(position))).collect()
    }

    /// Writes from position `start` on, and returns the new length.
    pub(super) fn write(
        &mut self,
        identity: Address,
        signer: Address,
        start: usize,
        permissions: &[B256],
    ) -> usize {
        let mut keys = self.entries.setter(MapKey(identity));
        let mut own = keys.setter(MapKey(signer));
        for (position, &permission) in (start as u32..).zip(permissions) {
            own.insert(MapKey(position), permission);
        }
        start + permissions.len()
    }
}
