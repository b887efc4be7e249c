//! Seeded random faults.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{action::Action, backend::Backend, lag::View, node::Answer, reorganisation::Fork};

/// How many requests after a transaction its block may still be taken back.
const UNSETTLED_REQUESTS: usize = 6;

/// How often each fault strikes. The chances are in percent of the HTTP requests.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
pub struct Faults {
    /// The same seed gives the same faults to the same requests.
    pub seed: u64,
    /// One of [`Action::transient_failures`]. A transaction meets one twice as often, and half of
    /// those come after the node has got it.
    pub refusals: u8,
    /// A transaction is delivered twice, and the second answer is passed on.
    pub double_deliveries: u8,
    /// The request reaches a node that is behind.
    pub lag: u8,
    /// Such a node has the head of at most this many requests ago, so it soon catches up.
    pub lag_requests: usize,
    /// It also lacks from one to this many blocks before that head, however old they are.
    pub lag_blocks: u64,
    /// Just after a transaction, its block is taken back and it is mined again in a later one.
    pub reorganisations: u8,
}

impl Faults {
    /// No fault at all.
    pub const NONE: Self = Self {
        seed: 0,
        refusals: 0,
        double_deliveries: 0,
        lag: 0,
        lag_requests: 0,
        lag_blocks: 0,
        reorganisations: 0,
    };

    /// Every kind of fault, at rates that a patient client gets through.
    pub fn all(seed: u64) -> Self {
        let lagging = Self { lag: 30, lag_requests: 8, ..Self::NONE };
        Self { seed, refusals: 8, double_deliveries: 10, reorganisations: 4, ..lagging }
    }
}

/// The random faults that have happened.
#[derive(Clone, Copy, Debug, Default, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Tally {
    /// Transient failures.
    pub refusals: usize,
    /// Transactions that were delivered and answered with an error.
    pub hidden_deliveries: usize,
    /// Requests that reached a node that was behind.
    pub stale_answers: usize,
    /// Blocks that were taken back and replaced.
    pub reorganisations: usize,
}

/// What chance has in store for one HTTP request.
pub(super) struct Draw {
    pub(super) actions: Vec<Action>,
    pub(super) view: Option<View>,
}

#[derive(Default)]
pub(super) struct Chance {
    faults: Faults,
    random: fastrand::Rng,
    recent_heads: VecDeque<u64>,
    requests_since_send: usize,
    /// Where chance may reorganise from.
    pub(super) last_fork: Option<Fork>,
    pub(super) tally: Tally,
}

impl Chance {
    pub(super) fn set(&mut self, faults: Faults) {
        let random = fastrand::Rng::with_seed(faults.seed);
        *self = Self { faults, random, tally: self.tally, ..Self::default() };
    }

    /// The lowest head that a lagging node can have now.
    pub(super) fn oldest_head(&self, backend: &Backend) -> Answer<u64> {
        let oldest = self.recent_heads.iter().copied().fold(backend.node().head()?, u64::min);
        Ok(oldest.saturating_sub(self.faults.lag_blocks))
    }

    pub(super) fn draw(&mut self, calls: &[Value], backend: &Backend) -> Answer<Draw> {
        let send = calls.iter().position(|call| call["method"] == "eth_sendRawTransaction");
        if self.faults.reorganisations > 0 {
            self.reorganise(send.is_some(), backend)?;
        }
        let mut actions = vec![Action::Pass; calls.len()];
        match send {
            Some(position) => actions[position] = self.for_transaction(),
            None if self.happens(self.faults.refusals) => {
                actions[self.random.usize(..calls.len())] = self.refusal();
            }
            None => {}
        }
        Ok(Draw { actions, view: if self.faults.lag > 0 { self.view(backend)? } else { None } })
    }

    fn refusal(&mut self) -> Action {
        self.tally.refusals += 1;
        self.random.choice(Action::transient_failures()).unwrap_or(Action::Drop)
    }

    fn for_transaction(&mut self) -> Action {
        let action = if self.happens(self.faults.refusals.saturating_mul(2)) {
            let refusal = self.refusal();
            if self.random.bool() {
                return refusal;
            }
            refusal.after_passing()
        } else if self.happens(self.faults.double_deliveries) {
            if self.random.bool() { Action::PassTwice } else { Action::AlreadyKnown }
        } else {
            return Action::Pass;
        };
        self.tally.hidden_deliveries += 1;
        action
    }

    fn view(&mut self, backend: &Backend) -> Answer<Option<View>> {
        let Faults { lag, lag_requests, lag_blocks, .. } = self.faults;
        let newest = backend.node().head()?;
        self.recent_heads.truncate(lag_requests);
        self.recent_heads.push_front(newest);
        let recent = self.recent_heads[self.random.usize(..self.recent_heads.len())];
        let head = recent.saturating_sub(self.random.u64(lag_blocks.min(1)..=lag_blocks));
        let view = View { head, refuses_missing_logs: self.random.bool() };
        let is_stale = self.happens(lag) && head < newest;
        self.tally.stale_answers += usize::from(is_stale);
        Ok(is_stale.then_some(view))
    }

    fn reorganise(&mut self, is_send: bool, backend: &Backend) -> Answer<()> {
        self.requests_since_send += 1;
        if is_send {
            self.requests_since_send = 0;
            self.last_fork = Some(Fork::at_head(&backend.node_alone())?);
        } else if self.happens(self.faults.reorganisations)
            && self.requests_since_send <= UNSETTLED_REQUESTS
            && let Some(fork) = self.last_fork.take()
        {
            self.tally.reorganisations += 1;
            let node = backend.node_alone();
            let head = node.head()?;
            for transaction in fork.undo(&node, 1)? {
                backend.resend(&node, &transaction)?;
            }
            // A chain is only replaced by a longer one.
            node.call("anvil_mine", &json!([(head + 1).saturating_sub(node.head()?)]))?;
        }
        Ok(())
    }

    fn happens(&mut self, percent: u8) -> bool {
        self.random.u8(..100) < percent
    }
}
