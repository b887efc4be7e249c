//! Seeded random faults.

use std::collections::VecDeque;

use serde_json::{Value, json};

use super::{action::Action, backend::Backend, lag::View, reorganisation::Fork};

const SEND: &str = "eth_sendRawTransaction";
/// How many requests after a transaction its block may still be taken back.
const UNSETTLED_TRIPS: usize = 6;

/// The chances are in percent of the HTTP requests.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Faults {
    pub(crate) seed: u64,
    /// A passing failure. A transaction meets one twice as often, and may have been delivered.
    pub(crate) refusals: u8,
    /// The request reaches a node that is behind.
    pub(crate) lag: u8,
    /// Such a node has the head of at most this many requests ago.
    pub(crate) lag_trips: usize,
    /// Just after a transaction, its block is taken back and it is mined again in a later one.
    pub(crate) reorganisations: u8,
}

impl Faults {
    pub(crate) const NONE: Self =
        Self { seed: 0, refusals: 0, lag: 0, lag_trips: 0, reorganisations: 0 };

    pub(crate) fn all(seed: u64) -> Self {
        Self { seed, refusals: 8, lag: 30, lag_trips: 8, reorganisations: 4 }
    }
}

/// The faults that have happened.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally {
    pub(crate) refusals: usize,
    /// Transactions that were delivered and answered with an error.
    pub(crate) hidden_deliveries: usize,
    pub(crate) stale_answers: usize,
    pub(crate) reorganisations: usize,
}

/// What chance has in store for one HTTP request.
pub(super) struct Luck {
    pub(super) actions: Vec<Action>,
    pub(super) view: Option<View>,
}

pub(super) struct Chance {
    faults: Faults,
    random: fastrand::Rng,
    pub(super) recent_heads: VecDeque<u64>,
    trips_since_send: usize,
    pub(super) tally: Tally,
}

impl Chance {
    pub(super) fn new(faults: Faults) -> Self {
        let random = fastrand::Rng::with_seed(faults.seed);
        let (recent_heads, tally) = Default::default();
        Self { faults, random, recent_heads, trips_since_send: 0, tally }
    }

    pub(super) fn draw(&mut self, calls: &[Value], backend: &mut Backend) -> Luck {
        let is_send = calls.iter().any(|call| call["method"] == SEND);
        if self.faults.reorganisations > 0 {
            self.reorganise(is_send, backend);
        }
        let mut actions = vec![Action::Pass; calls.len()];
        if self.happens(self.faults.refusals.saturating_mul(1 + u8::from(is_send))) {
            actions[self.random.usize(..calls.len())] = self.refusal(is_send);
        }
        Luck { actions, view: if self.faults.lag > 0 { self.view(backend) } else { None } }
    }

    fn refusal(&mut self, is_send: bool) -> Action {
        self.tally.refusals += 1;
        let failure = self.random.choice(Action::passing_failures()).unwrap();
        if !is_send || self.happens(25) {
            return failure;
        }
        self.tally.hidden_deliveries += 1;
        match self.random.u8(..3) {
            0 => Action::PassTwice,
            1 => Action::Refuse("already known").after_passing(),
            _ => failure.after_passing(),
        }
    }

    fn view(&mut self, backend: &mut Backend) -> Option<View> {
        let newest = backend.node.head();
        self.recent_heads.push_front(newest);
        self.recent_heads.truncate(self.faults.lag_trips + 1);
        let head = *self.random.choice(&self.recent_heads).unwrap();
        let view = View { head, admits_it: self.random.bool() };
        let is_stale = self.happens(self.faults.lag) && head < newest;
        self.tally.stale_answers += usize::from(is_stale);
        is_stale.then_some(view)
    }

    fn reorganise(&mut self, is_send: bool, backend: &mut Backend) {
        self.trips_since_send += 1;
        if is_send {
            self.trips_since_send = 0;
            backend.last_fork = Some(Fork::at_head(&mut backend.node));
        } else if self.happens(self.faults.reorganisations)
            && self.trips_since_send <= UNSETTLED_TRIPS
            && let Some(fork) = backend.last_fork.take()
        {
            self.tally.reorganisations += 1;
            let head = backend.node.head();
            for transaction in fork.undo(&mut backend.node) {
                backend.node.result(SEND, json!([transaction]));
            }
            // A chain is only replaced by a longer one.
            while backend.node.head() <= head {
                backend.node.result("evm_mine", json!([]));
            }
        }
    }

    fn happens(&mut self, percent: u8) -> bool {
        self.random.u8(..100) < percent
    }
}
