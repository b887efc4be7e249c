//! The state after one block, with a call's overrides on top, as revm reads it.

use std::{convert::Infallible, sync::Arc};

use alloy_primitives::{Address, B256, Bytes, U256};
use alloy_rpc_types_eth::state::{AccountOverride, StateOverride};
use revm::{
    Database,
    state::{AccountInfo, Bytecode},
};

use super::{
    block::Block,
    history::{State, bytecode},
};

#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub(crate) state: &'a State,
    pub(crate) blocks: &'a [Arc<Block>],
    pub(crate) block: u64,
    pub(crate) overrides: Option<&'a StateOverride>,
}

impl View<'_> {
    fn override_of(&self, address: Address) -> Option<&AccountOverride> {
        self.overrides?.get(&address)
    }

    pub(crate) fn account(&self, address: Address) -> AccountInfo {
        let mut account = self.state.account(address, self.block);
        if let Some(changes) = self.override_of(address) {
            account.balance = changes.balance.unwrap_or(account.balance);
            account.nonce = changes.nonce.unwrap_or(account.nonce);
            if let Some(code) = &changes.code {
                account.set_code(bytecode(code.clone()));
            }
        }
        account
    }

    pub(crate) fn code(&self, address: Address) -> Bytes {
        self.account(address).code.map(|code| code.original_bytes()).unwrap_or_default()
    }

    pub(crate) fn slot(&self, address: Address, slot: U256) -> U256 {
        let stored = || self.state.slot(address, slot, self.block);
        let word = |value: &B256| U256::from_be_bytes(value.0);
        match self.override_of(address) {
            Some(AccountOverride { state: Some(all), .. }) => {
                all.get(&B256::from(slot)).map_or(U256::ZERO, word)
            }
            Some(AccountOverride { state_diff: Some(some), .. }) => {
                some.get(&B256::from(slot)).map_or_else(stored, word)
            }
            _ => stored(),
        }
    }
}

impl Database for View<'_> {
    type Error = Infallible;

    fn basic(&mut self, address: Address) -> Result<Option<AccountInfo>, Infallible> {
        Ok(Some(self.account(address)).filter(|account| !account.is_empty()))
    }

    fn code_by_hash(&mut self, _: B256) -> Result<Bytecode, Infallible> {
        unreachable!("every account comes with its code")
    }

    fn storage(&mut self, address: Address, slot: U256) -> Result<U256, Infallible> {
        Ok(self.slot(address, slot))
    }

    fn block_hash(&mut self, number: u64) -> Result<B256, Infallible> {
        let block = usize::try_from(number).ok().and_then(|number| self.blocks.get(number));
        Ok(block.map(|block| block.header.hash()).unwrap_or_default())
    }
}
