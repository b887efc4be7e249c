//! Getting a program into the chain's cache.

use alloy::{
    network::{Network, TransactionBuilder},
    primitives::{Address, U256},
    providers::Provider,
};

use super::{
    Planned, Program, Step,
    precompiles::{ARB_WASM_CACHE, ArbWasmCache, CacheManager, CacheManager::CacheManagerErrors},
    step::{Ready, explain},
};
use crate::{Error, Receipt, Result};

impl<P: Provider<N>, N: Network> Program<P, N> {
    /// Puts the program in the chain's cache; `None` when it is there already. The chain's owner
    /// does so for nothing, and anyone else pays the cache manager `bid` wei.
    ///
    /// # Errors
    /// [`Error::BidTooLow`], [`Error::BidsPaused`], [`Error::TooLargeToCache`],
    /// [`Error::NoCacheManager`], [`Error::StubCacheManager`], [`Error::Inactive`],
    /// [`Error::InactiveBehindFront`].
    pub async fn cache(&self, bid: U256) -> Result<Option<Receipt>> {
        let Some(ready) = self.caching(bid).await? else { return Ok(None) };
        match self.send_upkeep(ready, ARB_WASM_CACHE).await {
            Err(error) if is_already_cached(&error) => Ok(None),
            sent => sent.map(Some).map_err(|error| explain(error, |error| decode(error, bid))),
        }
    }

    /// What [`cache`](Self::cache) would send. It fails as that would.
    pub async fn plan_cache(&self, bid: U256) -> Result<Option<Planned>> {
        let Some(ready) = self.caching(bid).await? else { return Ok(None) };
        self.plan(Step::Cache, ready).await.map(Some)
    }

    async fn caching(&self, bid: U256) -> Result<Option<Ready<N>>> {
        let status = self.require_active().await?;
        if status.cached {
            return Ok(None);
        }
        let program = status.program;
        let as_owner =
            self.node.tx_request(ARB_WASM_CACHE, &ArbWasmCache::cacheProgramCall { program });
        // A bid costs money, so a transient failure must not lead to one.
        let ready = match self.ready(as_owner).await {
            Err(error) if error.is_from_node() => self.bidding(program, bid).await,
            other => other,
        };
        match ready {
            Err(error) if is_already_cached(&error) => Ok(None),
            other => other.map(Some).map_err(|error| decode(error, bid)),
        }
    }

    async fn bidding(&self, program: Address, bid: U256) -> Result<Ready<N>> {
        let (node, block) = (&self.node, self.node.head().await?);
        let managers = node.read_at(ARB_WASM_CACHE, &ArbWasmCache::allCacheManagersCall, block);
        let manager = *managers.await?.last().ok_or(Error::NoCacheManager)?;
        let minimum = match node
            .read_at(manager, &CacheManager::getMinBidCall { program }, block)
            .await
            .map_err(Error::from)
        {
            // A stub would also take a bid, keep the ether and cache nothing.
            Err(Error::BadAnswer { .. }) => {
                return Err(Error::StubCacheManager { address: manager });
            }
            minimum => U256::from(minimum?),
        };
        if bid < minimum {
            return Err(Error::BidTooLow { minimum });
        }
        self.ready(
            node.tx_request(manager, &CacheManager::placeBidCall { program }).with_value(bid),
        )
        .await
    }
}

fn is_already_cached(error: &Error) -> bool {
    match error {
        Error::TransactionReverted { cause: Some(cause), .. } => is_already_cached(cause),
        _ => matches!(error.revert(), Some(CacheManagerErrors::AlreadyCached(_))),
    }
}

fn decode(error: Error, offered: U256) -> Error {
    match error.revert() {
        Some(CacheManagerErrors::BidsArePaused(_)) => Error::BidsPaused,
        Some(CacheManagerErrors::AsmTooLarge(e)) => {
            Error::TooLargeToCache { size: e.size, capacity: e.cacheSize }
        }
        // The manager adds a term for time to both amounts, so only their difference is wei to pay.
        Some(CacheManagerErrors::BidTooSmall(e)) => {
            let shortfall = U256::from(e.min.saturating_sub(e.bid));
            Error::BidTooLow { minimum: offered.saturating_add(shortfall) }
        }
        _ => error,
    }
}
