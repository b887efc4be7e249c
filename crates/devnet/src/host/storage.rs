//! A call's storage cache. What it doesn't flush is lost.

use alloy_primitives::U256;
use revm::interpreter::Host as _;

use super::session::{Answer, Host, Slot, Stop};
use crate::wasm::Args;

const COLD_SLOAD: u64 = 2_100;
const WARM_SLOAD: u64 = 100;
const MISS: u64 = 5;
/// The most that one use of the cache costs.
const DEAREST_USE: u64 = 10;
/// EIP-2200: no store with only a stipend left.
const SSTORE_SENTRY: u64 = 2_300;

impl Host<'_, '_> {
    pub(super) fn storage_load(&mut self, [key, to, ..]: Args) -> Answer {
        self.session.require_gas(COLD_SLOAD + MISS + DEAREST_USE)?;
        let key = self.read_word(key)?;
        let cache = &mut self.session.storage;
        cache.loads += 1;
        let mut gas = match cache.loads {
            ..=32 => 0,
            33..=128 => 2,
            _ => DEAREST_USE,
        };
        let value = match cache.slots.get(&key) {
            Some(slot) => slot.value,
            None => {
                let load = self.ctx.sload(self.call.target_address, key).ok_or(Stop::Trap)?;
                gas += MISS + if load.is_cold { COLD_SLOAD } else { WARM_SLOAD };
                cache.slots.insert(key, Slot { value: load.data, known: Some(load.data) });
                load.data
            }
        };
        self.session.pay_gas(gas)?;
        self.write_word(to, value)
    }

    pub(super) fn storage_cache(&mut self, [key, value, ..]: Args) -> Answer {
        self.session.require_gas(SSTORE_SENTRY + DEAREST_USE)?;
        let (key, value) = (self.read_word(key)?, self.read_word(value)?);
        let cache = &mut self.session.storage;
        cache.slots.entry(key).or_insert(Slot { value, known: None }).value = value;
        cache.stores += 1;
        let gas = match cache.stores {
            ..=8 => 0,
            9..=64 => 7,
            _ => DEAREST_USE,
        };
        self.session.pay_gas(gas)?;
        Ok(0)
    }

    pub(super) fn storage_flush(&mut self, [clear, ..]: Args) -> Answer {
        self.session.require_gas(SSTORE_SENTRY)?;
        let mut slots = std::mem::take(&mut self.session.storage.slots);
        for (key, slot) in slots.iter_mut().filter(|(_, slot)| slot.known != Some(slot.value)) {
            self.sstore(*key, slot.value)?;
            slot.known = Some(slot.value);
        }
        if clear == 0 {
            self.session.storage.slots = slots;
        }
        Ok(0)
    }

    fn sstore(&mut self, key: U256, value: U256) -> Result<(), Stop> {
        self.require_writable()?;
        let store = self.ctx.sstore(self.call.target_address, key, value).ok_or(Stop::Trap)?;
        let prices = self.ctx.gas_params();
        self.session.refund += prices.sstore_refund(true, &store.data);
        let dynamic = prices.sstore_dynamic_gas(true, &store.data, store.is_cold);
        self.session.pay_gas(prices.sstore_static_gas() + dynamic)
    }
}
