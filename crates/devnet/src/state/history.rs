//! Accounts and storage as of any block, with undo.

use std::collections::BTreeMap;

use alloy_primitives::{
    Address, Bytes, U256,
    map::{AddressMap, HashMap},
};
use revm::state::{AccountInfo, Bytecode, EvmState};

/// Each value that something has had, after the block that set it, oldest first.
type History<T> = Vec<(u64, T)>;

fn value_at<T>(history: &History<T>, block: u64) -> Option<&T> {
    let set_by_then = history.partition_point(|(set_in, _)| *set_in <= block);
    history[..set_by_then].last().map(|(_, value)| value)
}

#[derive(Clone, Default)]
pub(crate) struct State {
    accounts: AddressMap<History<AccountInfo>>,
    storage: AddressMap<HashMap<U256, History<U256>>>,
    /// Every write in order: an account, or one of its slots.
    writes: Vec<(Address, Option<U256>)>,
}

impl State {
    pub(crate) fn account(&self, address: Address, block: u64) -> AccountInfo {
        let history = self.accounts.get(&address);
        history.and_then(|history| value_at(history, block)).cloned().unwrap_or_default()
    }

    pub(crate) fn slot(&self, address: Address, slot: U256, block: u64) -> U256 {
        let history = self.storage.get(&address).and_then(|slots| slots.get(&slot));
        history.and_then(|history| value_at(history, block)).copied().unwrap_or_default()
    }

    pub(crate) fn nonzero_slots(&self, address: Address) -> BTreeMap<U256, U256> {
        let slots = self.storage.get(&address).into_iter().flatten();
        let latest = slots.filter_map(|(slot, history)| Some((*slot, history.last()?.1)));
        latest.filter(|(_, value)| !value.is_zero()).collect()
    }

    pub(crate) fn set_account(&mut self, address: Address, account: AccountInfo, block: u64) {
        self.accounts.entry(address).or_default().push((block, account));
        self.writes.push((address, None));
    }

    pub(crate) fn set_slot(&mut self, address: Address, slot: U256, value: U256, block: u64) {
        self.storage.entry(address).or_default().entry(slot).or_default().push((block, value));
        self.writes.push((address, Some(slot)));
    }

    pub(crate) fn commit(&mut self, changes: EvmState, block: u64) {
        for (address, mut account) in changes {
            // Since Cancun only a new contract can be destroyed, so it has no stored slots.
            if account.is_selfdestructed() {
                account.info = AccountInfo::default();
                account.storage.clear();
            }
            for (slot, value) in account.changed_storage_slots() {
                self.set_slot(address, *slot, value.present_value, block);
            }
            if account.info != self.account(address, block) {
                self.set_account(address, account.info, block);
            }
        }
    }

    pub(crate) fn write_count(&self) -> usize {
        self.writes.len()
    }

    /// Undoes all but the first `count` writes.
    pub(crate) fn truncate(&mut self, count: usize) {
        for (address, slot) in self.writes.split_off(count) {
            match slot {
                None => undo(&mut self.accounts, address),
                Some(slot) => undo(self.storage.entry(address).or_default(), slot),
            }
        }
    }
}

fn undo<K, T, S>(histories: &mut HashMap<K, History<T>, S>, key: K)
where
    K: Eq + std::hash::Hash,
    S: std::hash::BuildHasher,
{
    let history = histories.get_mut(&key).expect("every write has a history");
    history.pop();
    if history.is_empty() {
        histories.remove(&key);
    }
}

/// Any bytes as code: an EIP-7702 delegation where they are one.
pub(crate) fn bytecode(code: Bytes) -> Bytecode {
    Bytecode::new_raw_checked(code.clone()).unwrap_or_else(|_| Bytecode::new_legacy(code))
}
