//! ArbWasmCache, and the two calls of ArbOwner that say who may use it.

use alloy_primitives::B256;
use alloy_sol_types::SolValue;

use super::{
    abi::{
        ArbOwner::ArbOwnerCalls,
        ArbWasmCache::{ArbWasmCacheCalls as Call, UpdateProgramCache},
    },
    precompile::{Failure, Precompile, Reply},
    store::{self, Record, active_record},
};
use crate::config::DEV_ACCOUNT;

impl Precompile<'_, '_> {
    pub(super) fn arb_wasm_cache(&mut self, call: Call) -> Reply {
        match call {
            Call::cacheProgram(call) => {
                let (code_hash, _) = store::code(self.ctx, call.program);
                self.set_cached(code_hash, true)
            }
            Call::evictCodehash(call) => self.set_cached(call.codehash, false),
            Call::codehashIsCached(call) => {
                Ok(Record::load(self.ctx, call.codehash).cached.abi_encode())
            }
            Call::isCacheManager(call) => {
                Ok(store::managers(self.ctx).contains(&call.manager).abi_encode())
            }
            Call::allCacheManagers(_) => Ok(store::managers(self.ctx).abi_encode()),
        }
    }

    fn set_cached(&mut self, codehash: B256, cached: bool) -> Reply {
        self.begin_write()?;
        let manager = self.call.caller;
        if manager != DEV_ACCOUNT && !store::managers(self.ctx).contains(&manager) {
            let reason = "only the chain owner or a cache manager may change the cache";
            return Err(Failure::Halt(reason.into()));
        }
        if cached {
            active_record(self.ctx, codehash)?;
        }
        let record = Record::load(self.ctx, codehash);
        if record.cached != cached {
            Record { cached, ..record }.save(self.ctx, codehash);
            self.emit(&UpdateProgramCache { manager, codehash, cached });
        }
        Ok(Vec::new())
    }

    pub(super) fn arb_owner(&mut self, call: ArbOwnerCalls) -> Reply {
        self.begin_write()?;
        if self.call.caller != DEV_ACCOUNT {
            return Err(Failure::Halt("only the chain owner may call ArbOwner".into()));
        }
        let mut managers = store::managers(self.ctx);
        match call {
            ArbOwnerCalls::addWasmCacheManager(call) if managers.contains(&call.manager) => {}
            ArbOwnerCalls::addWasmCacheManager(call) => managers.push(call.manager),
            ArbOwnerCalls::removeWasmCacheManager(call) => managers.retain(|m| *m != call.manager),
        }
        store::set_managers(self.ctx, &managers);
        Ok(Vec::new())
    }
}
