//! A key's cached expiries, the chain's time between readings, and whether both can be trusted.

use std::{
    sync::{Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant, SystemTime, UNIX_EPOCH},
};

use alloy::{network::Network, primitives::Address, providers::Provider};

use crate::{Expiry, Permission, Registry, Result};

/// The least time that a watcher's sync may take before the cache is in doubt.
const SYNC_MARGIN: Duration = Duration::from_secs(2);

#[derive(Debug)]
pub(super) struct Cache {
    pub(super) reading: Reading,
    /// Why the last sync failed, if it did.
    pub(super) failure: Option<String>,
    /// The interval of each watcher.
    watchers: Vec<Duration>,
}

impl Cache {
    pub(super) fn new(reading: Reading) -> Self {
        Self { reading, failure: None, watchers: Vec::new() }
    }

    /// Why the reading can't be trusted, if it can't.
    pub(super) fn doubt(&self) -> Option<String> {
        let Reading { clock, took, .. } = &self.reading;
        // A node that was slow the last time is given longer.
        let margin = SYNC_MARGIN.max(*took * 2);
        let due = self.watchers.iter().min().map(|pause| pause.saturating_add(*took + margin));
        let age = clock.elapsed();
        let overdue = due.filter(|&due| age > due).map(|_| format!("they are {age:.0?} old"));
        self.failure.clone().or(overdue)
    }
}

/// A panic can't leave the cache half written, so a poisoned lock is as good as any.
pub(super) fn lock(cache: &Mutex<Cache>) -> MutexGuard<'_, Cache> {
    cache.lock().unwrap_or_else(PoisonError::into_inner)
}

/// While it lives, the cache expects a sync at this interval.
pub(super) struct Watching<'a>(&'a Mutex<Cache>, Duration);

impl<'a> Watching<'a> {
    pub(super) fn start(cache: &'a Mutex<Cache>, interval: Duration) -> Self {
        lock(cache).watchers.push(interval);
        Self(cache, interval)
    }
}

impl Drop for Watching<'_> {
    fn drop(&mut self) {
        let mut cache = lock(self.0);
        // Giving up on a sync that is overdue does not make the cache current.
        cache.failure = cache.doubt();
        if let Some(place) = cache.watchers.iter().position(|&interval| interval == self.1) {
            cache.watchers.swap_remove(place);
        }
    }
}

#[derive(Debug)]
pub(super) struct Reading {
    pub(super) expiries: Vec<Expiry>,
    /// The chain's time, since 1970, when `clock` started.
    chain_time: Duration,
    clock: Stopwatch,
    took: Duration,
}

impl Reading {
    pub(super) async fn take<P: Provider<N>, N: Network>(
        registry: &Registry<P, N>,
        wallet: Address,
        key: Address,
        permissions: &[Permission],
    ) -> Result<Self> {
        let clock = Stopwatch { wall: SystemTime::now(), steady: Instant::now() };
        let checked = registry.poll_grants(wallet, key, permissions).await?;
        let expiries = checked.grants.iter().map(|grant| grant.expiry).collect();
        let (began, took) =
            (clock.wall.duration_since(UNIX_EPOCH).unwrap_or_default(), clock.elapsed());
        // The chain tells only the second. This machine knows how much of it has gone if it agrees
        // on the second; if not, all of it may have.
        let agrees = (began.as_secs()..=(began + took).as_secs()).contains(&checked.now);
        let chain_time = if agrees { began } else { Duration::new(checked.now, 999_999_999) };
        Ok(Self { expiries, chain_time, clock, took })
    }

    /// The chain's time, in Unix seconds.
    pub(super) fn now(&self) -> u64 {
        self.chain_time.saturating_add(self.clock.elapsed()).as_secs()
    }
}

#[derive(Debug)]
struct Stopwatch {
    wall: SystemTime,
    steady: Instant,
}

impl Stopwatch {
    /// The steady clock may stand still while the machine sleeps, and the other may be set back.
    fn elapsed(&self) -> Duration {
        self.steady.elapsed().max(self.wall.elapsed().unwrap_or_default())
    }
}
