//! The chain: its state, its blocks and its clock.

use std::{collections::BTreeMap, sync::Arc};

use alloy_primitives::{B256, map::B256Map};
use revm::context::CfgEnv;

use super::{clock::Clock, genesis};
use crate::{
    config::Config,
    error::Error,
    evm::{self, Env, Mode, Outcome, Tx},
    profile::Profile,
    state::{Block, Mined, State, View},
};

/// A chain in this process. Each transaction gets a block of its own. A clone is independent.
#[derive(Clone)]
pub struct Chain {
    pub(crate) config: Config,
    rules: CfgEnv,
    pub(super) state: State,
    blocks: Vec<Arc<Block>>,
    /// Block numbers by block hash and by transaction hash.
    numbers: B256Map<u64>,
    clock: Clock,
    snapshots: BTreeMap<u64, Snapshot>,
    snapshots_taken: u64,
}

#[derive(Clone, Copy)]
struct Snapshot {
    writes: usize,
    blocks: usize,
    clock: Clock,
}

impl Chain {
    /// A new chain, with [`DEV_ACCOUNT`](crate::DEV_ACCOUNT) and
    /// [`TEST_ACCOUNTS`](crate::TEST_ACCOUNTS) funded.
    pub fn new(config: Config) -> Self {
        let mut chain = Self {
            rules: evm::rules(config.chain_id),
            state: genesis::state(&config),
            config,
            blocks: Vec::new(),
            numbers: B256Map::default(),
            clock: Clock::default(),
            snapshots: BTreeMap::new(),
            snapshots_taken: 0,
        };
        chain.mine(chain.clock.next(0), None);
        chain
    }

    /// Mines `tx` in a new block, also when it reverts.
    ///
    /// # Errors
    ///
    /// When the sender lacks the value, the gas is below the intrinsic cost, or it times out.
    pub fn send(&mut self, tx: &Tx) -> Result<Outcome, Error> {
        let env = self.pending();
        let (number, timestamp) = (env.number, env.timestamp);
        let executed = env.execute(tx.into(), Mode::Unsigned)?;
        self.state.commit(executed.changes, number);
        self.mine(timestamp, None);
        Ok(executed.outcome)
    }

    /// Runs `tx` as if in the next block, and changes nothing.
    ///
    /// # Errors
    ///
    /// As [`Chain::send`].
    pub fn call(&self, tx: &Tx) -> Result<Outcome, Error> {
        Ok(self.pending().execute(tx.into(), Mode::Simulated)?.outcome)
    }

    /// Runs `tx` as [`Chain::call`] does, and tells where its gas went.
    ///
    /// # Errors
    ///
    /// As [`Chain::send`].
    pub fn profile(&self, tx: &Tx) -> Result<Profile, Error> {
        Ok(self.pending().execute(tx.into(), Mode::Profiled)?.profile.unwrap_or_default())
    }

    /// The latest block's time, in Unix seconds.
    pub fn timestamp(&self) -> u64 {
        self.head().header.timestamp
    }

    /// Sets the time of the next block, and of calls until then. Later blocks go on from it.
    pub fn set_next_timestamp(&mut self, timestamp: u64) {
        self.clock.pin(timestamp);
    }

    /// Marks the state, blocks and clock for [`Chain::revert`].
    pub fn snapshot(&mut self) -> u64 {
        self.snapshots_taken += 1;
        let (writes, blocks) = (self.state.write_count(), self.blocks.len());
        self.snapshots.insert(self.snapshots_taken, Snapshot { writes, blocks, clock: self.clock });
        self.snapshots_taken
    }

    /// Goes back to a snapshot, which uses up that one and all later ones. False if there is none.
    pub fn revert(&mut self, id: u64) -> bool {
        self.rewind(id).is_some()
    }

    /// [`Chain::revert`], which returns the blocks that it undid.
    pub(crate) fn rewind(&mut self, id: u64) -> Option<Vec<Arc<Block>>> {
        let snapshot = *self.snapshots.get(&id)?;
        self.snapshots.split_off(&id);
        self.state.truncate(snapshot.writes);
        let undone = self.blocks.split_off(snapshot.blocks);
        for hash in undone.iter().flat_map(|block| block.hashes()) {
            self.numbers.remove(&hash);
        }
        self.clock = snapshot.clock;
        Some(undone)
    }

    /// Returns the total shift from the wall clock.
    pub(crate) fn increase_time(&mut self, seconds: u64) -> i128 {
        self.clock.advance(seconds)
    }

    pub(crate) fn mine_empty(&mut self) {
        self.mine(self.pending().timestamp, None);
    }

    pub(crate) fn head(&self) -> &Block {
        self.blocks.last().expect("the genesis block stays")
    }

    /// Every block, from the genesis to the head.
    pub(crate) fn blocks(&self) -> &[Arc<Block>] {
        &self.blocks
    }

    pub(crate) fn block(&self, number: u64) -> Option<&Block> {
        self.blocks.get(usize::try_from(number).ok()?).map(Arc::as_ref)
    }

    pub(crate) fn block_by_hash(&self, hash: B256) -> Option<&Block> {
        self.block(*self.numbers.get(&hash)?).filter(|block| block.header.hash() == hash)
    }

    pub(crate) fn block_of_tx(&self, hash: B256) -> Option<&Block> {
        self.block(*self.numbers.get(&hash)?).filter(|block| block.tx_hash() == Some(hash))
    }

    /// The state after `block`, at that block's number and time.
    pub(crate) fn at(&self, block: &Block) -> Env<'_> {
        let (number, timestamp) = (block.header.number, block.header.timestamp);
        let view =
            View { state: &self.state, blocks: &self.blocks, block: number, overrides: None };
        Env { config: &self.config, rules: &self.rules, view, number, timestamp }
    }

    /// The latest state, at the next block's number and time.
    pub(crate) fn pending(&self) -> Env<'_> {
        let latest = self.at(self.head());
        Env { number: latest.number + 1, timestamp: self.clock.next(latest.timestamp), ..latest }
    }

    pub(super) fn mine(&mut self, timestamp: u64, mined: Option<Mined>) {
        let parent = self.blocks.last().map(Arc::as_ref);
        let block = Block::new(parent, timestamp, self.config.gas_limit, mined);
        self.numbers.extend(block.hashes().map(|hash| (hash, block.header.number)));
        self.blocks.push(Arc::new(block));
        self.clock.block_mined();
    }
}
