//! Permission lists, each stored once for everybody, because most logins of an app send the same
//! one. A stored list never changes.

use alloy_primitives::{B256, U256};
use stylus_sdk::{prelude::*, storage::StorageU256};

use super::MAX_HELD;
use crate::plumbing::{Array, ArraySlot, MapKey, Mapping, hash_words};

/// A list's number is a `uint32`, alone in its slot.
#[storage]
pub struct SharedLists {
    /// The last number given out. The first is 1.
    count: StorageU256,
    /// `keccak256(permissions) => number`
    numbers: Mapping<B256, StorageU256>,
    /// `number => permissions`
    lists: Mapping<u32, Array>,
}

impl SharedLists {
    /// The list's number. `None` once numbers have run out: the key must then keep its own copy.
    pub(super) fn find_or_store(&mut self, permissions: &[B256]) -> Option<u32> {
        let mut stored_number = self.numbers.setter(MapKey(hash_words(permissions)));
        let mut number: u32 = stored_number.get().wrapping_to();
        if number == 0 {
            number = self.count.get().wrapping_to::<u32>().checked_add(1)?;
            self.count.set(U256::from(number));
            stored_number.set(U256::from(number));
            let mut list = self.lists.setter(MapKey(number));
            list.insert(ArraySlot::Length, U256::from(permissions.len()));
            for (position, &permission) in permissions.iter().enumerate() {
                list.insert(ArraySlot::Item(position), permission.into());
            }
        }
        Some(number)
    }

    /// Empty for number 0, which is never given out.
    pub(super) fn read(&self, number: u32) -> Vec<B256> {
        let list = self.lists.get(MapKey(number));
        // No login stores a longer list, and a false length must not make a revocation fail.
        let len = list.get(ArraySlot::Length).saturating_to::<usize>().min(MAX_HELD);
        (0..len).map(|position| list.get(ArraySlot::Item(position)).into()).collect()
    }
}
