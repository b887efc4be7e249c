//! What the methods share: the chain, and those who follow it.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, RwLock, RwLockReadGuard};

use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};

use super::watches::Filters;
use crate::{chain::Chain, config::Config, state::Block};

/// A block that has joined the chain, or left it.
pub(super) struct News {
    pub(super) block: Arc<Block>,
    pub(super) removed: bool,
}

/// Whoever needs two locks takes the chain's first.
///
/// Execution ends before anything is stored, so a panic in it leaves the chain fit to serve.
pub(super) struct Node {
    chain: RwLock<Chain>,
    filters: Mutex<Filters>,
    /// No queue is bounded: a slow reader must neither lose news nor hold up the chain.
    subscribers: Mutex<Vec<UnboundedSender<News>>>,
}

impl Node {
    pub(super) fn new(config: Config) -> Self {
        let chain = RwLock::new(Chain::new(config));
        Self { chain, filters: Mutex::default(), subscribers: Mutex::default() }
    }

    pub(super) fn chain(&self) -> RwLockReadGuard<'_, Chain> {
        self.chain.read().unwrap_or_else(PoisonError::into_inner)
    }

    /// Changes the chain, and announces the blocks that the change mined.
    pub(super) fn change<T>(&self, change: impl FnOnce(&mut Chain) -> T) -> T {
        let mut chain = self.chain.write().unwrap_or_else(PoisonError::into_inner);
        let before = chain.blocks().len();
        let result = change(&mut chain);
        self.announce(chain.blocks().get(before..).unwrap_or_default(), false);
        result
    }

    /// Goes back to a snapshot, and announces the blocks that are gone. False if there is none.
    pub(super) fn revert(&self, snapshot: u64) -> bool {
        self.change(|chain| {
            let Some(undone) = chain.rewind(snapshot) else { return false };
            self.filters().rewind(chain.head().header.number);
            self.announce(&undone, true);
            true
        })
    }

    pub(super) fn filters(&self) -> MutexGuard<'_, Filters> {
        lock(&self.filters)
    }

    /// All news from now on, in order.
    pub(super) fn subscribe(&self) -> UnboundedReceiver<News> {
        let (sender, receiver) = unbounded_channel();
        let mut subscribers = lock(&self.subscribers);
        subscribers.retain(|subscriber| !subscriber.is_closed());
        subscribers.push(sender);
        receiver
    }

    fn announce(&self, blocks: &[Arc<Block>], removed: bool) {
        lock(&self.subscribers).retain(|subscriber| {
            let send = |block: &Arc<Block>| {
                subscriber.send(News { block: block.clone(), removed }).is_ok()
            };
            blocks.iter().all(send)
        });
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
