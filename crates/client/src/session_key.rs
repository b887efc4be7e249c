//! The app's side: a key that knows what it may do.

use std::{
    sync::{Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

use alloy::{
    network::{Ethereum, Network},
    primitives::Address,
    providers::Provider,
    signers::local::PrivateKeySigner,
};

use crate::{Error, Expiry, Grant, Permission, Registry, Result, chain_time};

/// A disposable key with the cached expiries of the permissions that its app needs.
///
/// Every method takes `&self`, so one task can watch while others check.
#[derive(Debug)]
pub struct SessionKey<P, N = Ethereum> {
    registry: Registry<P, N>,
    identity: Address,
    signer: PrivateKeySigner,
    permissions: Vec<Permission>,
    cache: Mutex<Cache>,
}

#[derive(Debug)]
struct Cache {
    expiries: Vec<Expiry>,
    chain_time: u64,
    /// When the reading began.
    read_at: Instant,
}

impl<P: Provider<N>, N: Network> SessionKey<P, N> {
    /// Reads the expiries that `identity` gave this key for these permissions.
    pub async fn connect(
        registry: Registry<P, N>,
        identity: Address,
        signer: PrivateKeySigner,
        permissions: &[Permission],
    ) -> Result<Self> {
        let cache =
            Mutex::new(Cache::read(&registry, identity, signer.address(), permissions).await?);
        Ok(Self { registry, identity, signer, permissions: permissions.to_vec(), cache })
    }

    /// The key's address.
    pub fn address(&self) -> Address {
        self.signer.address()
    }

    /// The wallet that it acts for.
    pub fn identity(&self) -> Address {
        self.identity
    }

    /// The key itself, to sign with.
    pub fn signer(&self) -> &PrivateKeySigner {
        &self.signer
    }

    /// The cached expiry; [`Expiry::NONE`] for a permission that was not given to `connect`.
    pub fn expiry(&self, permission: Permission) -> Expiry {
        let place = self.permissions.iter().position(|known| *known == permission);
        place.map_or(Expiry::NONE, |place| self.cache().expiries[place])
    }

    /// [`Registry::check`] from the cache. The time is the chain's at the last sync, and what has
    /// passed since.
    pub fn check(&self, permission: Permission) -> Result<Expiry> {
        let expiry = self.expiry(permission);
        let cache = self.cache();
        let now = cache.chain_time.saturating_add(cache.read_at.elapsed().as_secs());
        Grant { permission, expiry }.check(now)
    }

    /// Reads the expiries and the chain's time again. A failure leaves the cache as it was.
    pub async fn sync(&self) -> Result<()> {
        let fresh =
            Cache::read(&self.registry, self.identity, self.address(), &self.permissions).await?;
        let mut cache = self.cache();
        // A slow sync must not undo a later one.
        if fresh.read_at >= cache.read_at {
            *cache = fresh;
        }
        Ok(())
    }

    /// Syncs at this interval, and returns when a login or a revocation has changed an expiry.
    ///
    /// It reads state and not logs, so a missed log or a replaced block can't leave it wrong.
    pub async fn watch(&self, interval: Duration) -> Result<()> {
        let before = self.cache().expiries.clone();
        loop {
            self.sync().await?;
            if self.cache().expiries != before {
                return Ok(());
            }
            tokio::time::sleep(interval).await;
        }
    }

    fn cache(&self) -> MutexGuard<'_, Cache> {
        self.cache.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Cache {
    async fn read<P: Provider<N>, N: Network>(
        registry: &Registry<P, N>,
        identity: Address,
        signer: Address,
        permissions: &[Permission],
    ) -> Result<Self> {
        let read_at = Instant::now();
        let chain_time = chain_time(registry.provider()).await?;
        let expiries = match registry.authorization_expiries(identity, signer, permissions).await {
            Err(Error::MissingFunction { .. }) => {
                let mut expiries = Vec::new();
                for &permission in permissions {
                    expiries
                        .push(registry.authorization_expiry(identity, signer, permission).await?);
                }
                expiries
            }
            other => other?,
        };
        Ok(Self { expiries, chain_time, read_at })
    }
}
