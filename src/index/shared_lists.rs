//! Permission lists, each stored once for everybody, because most logins of an app send the same
//! one. A stored list never changes.

use alloy_primitives::{B256, aliases::U32};
use stylus_sdk::{
    prelude::*,
    storage::{StorageB256, StorageU32, StorageVec},
};

use crate::plumbing::{MapKey, Mapping, hash_words};

#[storage]
pub struct SharedLists {
    /// The last number given out. The first is 1.
    count: StorageU32,
    /// `keccak256(permissions) => number`
    numbers: Mapping<B256, StorageU32>,
    /// `number => permissions`
    lists: Mapping<u32, StorageVec<StorageB256>>,
}

impl SharedLists {
    /// The list's number. `None` once numbers have run out: the key must then keep its own copy.
    pub(super) fn find_or_store(&mut self, permissions: &[B256]) -> Option<u32> {
        let mut number = self.numbers.setter(MapKey(hash_words(permissions)));
        if number.get().is_zero() {
            number.set(self.count.update_check_add(U32::ONE)?);
            let mut list = self.lists.setter(MapKey(number.get().to()));
            list.extend(permissions.iter().copied());
        }
        Some(number.get().to())
    }

    /// Empty for number 0, which is never given out.
    pub(super) fn read(&self, number: u32) -> Vec<B256> {
        let list = self.lists.get(MapKey(number));
        (0_usize..).map_while(|position| list.get(position)).collect()
    }
}
