//! Reads and edits the latest state, with no transaction.

use std::collections::BTreeMap;

use alloy_primitives::{Address, Bytes, U256};
use revm::state::AccountInfo;

use super::ledger::Chain;
use crate::{
    arbos::{self, abi::ARB_OWNER},
    state,
};

impl Chain {
    /// An account's balance in wei.
    pub fn balance(&self, address: Address) -> U256 {
        self.pending().view.account(address).balance
    }

    /// Sets an account's balance.
    pub fn set_balance(&mut self, address: Address, balance: U256) {
        self.edit_account(address, |account| account.with_balance(balance));
    }

    /// An account's code.
    pub fn code(&self, address: Address) -> Bytes {
        self.pending().view.code(address)
    }

    /// Sets an account's code. A Stylus program still has to be activated.
    pub fn set_code(&mut self, address: Address, code: Bytes) {
        self.edit_account(address, |account| account.with_code(state::bytecode(code)));
    }

    /// One storage slot.
    pub fn storage_at(&self, address: Address, slot: U256) -> U256 {
        self.pending().view.slot(address, slot)
    }

    /// Every slot of an account that is not zero.
    pub fn storage(&self, address: Address) -> BTreeMap<U256, U256> {
        self.state.nonzero_slots(address)
    }

    /// Sets one storage slot.
    pub fn set_storage(&mut self, address: Address, slot: U256, value: U256) {
        self.state.set_slot(address, slot, value, self.head().header.number);
    }

    /// Pauses activation or allows it again. Active programs and keepalives are not affected.
    pub fn set_activation_paused(&mut self, paused: bool) {
        self.set_storage(ARB_OWNER, arbos::PAUSED_SLOT, U256::from(paused));
    }

    /// Stops every program until it is activated again, as a new Stylus version does.
    /// Returns the new version, or nothing when there is none higher.
    pub fn bump_stylus_version(&mut self) -> Option<u16> {
        let current: u16 = self.storage_at(ARB_OWNER, arbos::VERSION_SLOT).saturating_to();
        let next = current.checked_add(1)?;
        self.set_storage(ARB_OWNER, arbos::VERSION_SLOT, U256::from(next));
        Some(next)
    }

    fn edit_account(&mut self, address: Address, edit: impl FnOnce(AccountInfo) -> AccountInfo) {
        let block = self.head().header.number;
        self.state.set_account(address, edit(self.state.account(address, block)), block);
    }
}
