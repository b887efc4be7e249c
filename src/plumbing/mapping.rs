//! Solidity's `mapping`, slot for slot.

use alloy_primitives::{Address, B256, U256, keccak256};
use stylus_sdk::storage::{StorageKey, StorageMap};

pub(crate) type Mapping<K, V> = StorageMap<MapKey<K>, V>;

/// `mapping(identity => mapping(signer => V))`
pub(crate) type PerKey<V> = Mapping<Address, Mapping<Address, V>>;

/// A mapping's key. The SDK's own keys give the same slots, but copy byte by byte, which would
/// add 5% to the gas of a check.
pub(crate) struct MapKey<K>(pub(crate) K);

impl StorageKey for MapKey<B256> {
    fn to_slot(&self, root: B256) -> U256 {
        keccak256([self.0.0, root.0].as_flattened()).into()
    }
}

impl StorageKey for MapKey<Address> {
    fn to_slot(&self, root: B256) -> U256 {
        MapKey(self.0.into_word()).to_slot(root)
    }
}

impl StorageKey for MapKey<u32> {
    fn to_slot(&self, root: B256) -> U256 {
        MapKey(B256::left_padding_from(&self.0.to_be_bytes())).to_slot(root)
    }
}
