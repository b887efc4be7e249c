//! Solidity's array of words, slot for slot. The SDK's `StorageVec` panics on a huge length.

use alloy_primitives::{B256, U256, keccak256};
use stylus_sdk::storage::{StorageKey, StorageMap, StorageU256};

pub(crate) type Array = StorageMap<ArraySlot, StorageU256>;

pub(crate) enum ArraySlot {
    Length,
    Item(usize),
}

impl StorageKey for ArraySlot {
    fn to_slot(&self, root: B256) -> U256 {
        match *self {
            Self::Length => root.into(),
            Self::Item(position) => U256::from_be_bytes(keccak256(root).0) + U256::from(position),
        }
    }
}
