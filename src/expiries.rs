//! One key's expiries. The key *holds* a permission whose expiry is not 0, even if it has passed.

use alloy_primitives::B256;
use stylus_sdk::storage::StorageU256;

use crate::plumbing::{MapKey, Mapping};

/// `mapping(permission => expiry)`
pub(crate) type Expiries = Mapping<B256, StorageU256>;

/// Those of the permissions that the key holds, in their order and without repeats.
pub(crate) fn held_among(permissions: &[B256], expiries: &Expiries) -> Vec<B256> {
    distinct(permissions, |each| !expiries.get(MapKey(each)).is_zero())
}

/// Those of the permissions that the key does not hold, in their order and without repeats.
pub(crate) fn unheld_among(permissions: &[B256], expiries: &Expiries) -> Vec<B256> {
    distinct(permissions, |each| expiries.get(MapKey(each)).is_zero())
}

fn distinct(permissions: &[B256], wanted: impl Fn(B256) -> bool) -> Vec<B256> {
    // A sorted vector is far less code to load on each call than a set.
    let mut seen = Vec::new();
    let mut found = Vec::new();
    for permission in permissions {
        if wanted(*permission)
            && let Err(position) = seen.binary_search(&permission)
        {
            seen.insert(position, permission);
            found.push(*permission);
        }
    }
    found
}
