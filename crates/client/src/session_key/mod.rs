//! The app's side: a key that knows what it may do.

mod cache;

use std::{sync::Mutex, time::Duration};

use alloy::{
    network::{Ethereum, Network},
    primitives::Address,
    providers::Provider,
    signers::local::PrivateKeySigner,
};

use self::cache::{Cache, Reading, Watching, lock};
use crate::{Error, Expiry, Grant, Permission, Registry, Result};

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
    /// Syncs take turns, so that a slow one can't undo a later one.
    turn: tokio::sync::Mutex<()>,
}

impl<P: Provider<N>, N: Network> SessionKey<P, N> {
    /// Reads the expiries that `identity` gave this key for these permissions.
    pub async fn connect(
        registry: Registry<P, N>,
        identity: Address,
        signer: PrivateKeySigner,
        permissions: &[Permission],
    ) -> Result<Self> {
        let reading = Reading::take(&registry, identity, signer.address(), permissions).await?;
        let cache = Mutex::new(Cache::new(reading));
        let (permissions, turn) = (permissions.to_vec(), tokio::sync::Mutex::default());
        Ok(Self { registry, identity, signer, permissions, cache, turn })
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
        self.expiry_in(&lock(&self.cache), permission)
    }

    /// [`Registry::check`] from the cache. The time is the chain's at the last sync, and what has
    /// passed since.
    ///
    /// # Errors
    /// [`Error::Stale`] in place of a yes, after a sync has failed and while a watcher's is overdue.
    pub fn check(&self, permission: Permission) -> Result<Expiry> {
        let cache = lock(&self.cache);
        let grant = Grant { permission, expiry: self.expiry_in(&cache, permission) };
        let expiry = grant.check(cache.reading.now())?;
        cache.doubt().map_or(Ok(expiry), |cause| Err(Error::Stale { cause }))
    }

    /// Reads the expiries and the chain's time again. A failure leaves the expiries as they were,
    /// and in doubt until a sync succeeds.
    pub async fn sync(&self) -> Result<()> {
        // The deadline runs while it waits for its turn.
        let (_turn, reading) = self
            .registry
            .bounded(async {
                let turn = self.turn.lock().await;
                (
                    turn,
                    Reading::take(&self.registry, self.identity, self.address(), &self.permissions)
                        .await,
                )
            })
            .await;
        let mut cache = lock(&self.cache);
        cache.failure = reading.as_ref().err().map(Error::to_string);
        cache.reading = reading?;
        Ok(())
    }

    /// Syncs at this interval, and returns when a login, a revocation or a reorganisation has
    /// changed an expiry. It outlasts an outage, and fails only when the node refuses.
    ///
    /// It reads state and not logs, so a missed log or a replaced block can't leave it wrong.
    pub async fn watch(&self, interval: Duration) -> Result<()> {
        let before = lock(&self.cache).reading.expiries.clone();
        let _watching = Watching::start(&self.cache, interval);
        loop {
            match self.sync().await {
                Err(error) if !error.is_transient() => return Err(error),
                _ if lock(&self.cache).reading.expiries != before => return Ok(()),
                _ => tokio::time::sleep(interval).await,
            }
        }
    }

    fn expiry_in(&self, cache: &Cache, permission: Permission) -> Expiry {
        let place = self.permissions.iter().position(|known| *known == permission);
        place.map_or(Expiry::NONE, |place| cache.reading.expiries[place])
    }
}
