//! What every call frame of a transaction can reach.

use std::time::{Duration, Instant};

use revm::{
    Context,
    context::{BlockEnv, CfgEnv, TxEnv},
};

use crate::{profile::Tally, state::View, wasm::Pages};

pub(crate) type Ctx<'db> = Context<BlockEnv, TxEnv, CfgEnv, View<'db>>;

/// What all frames of one transaction share, beside revm's context.
pub(crate) struct Shared {
    pub(crate) started: Instant,
    pub(crate) timeout: Duration,
    pub(crate) may_activate: bool,
    pub(crate) pages: Pages,
    pub(crate) tally: Option<Tally>,
    /// How many frames have reverted or halted.
    pub(crate) failed_frames: u64,
    /// Why the frame that ran last halted, where revm has no word for it.
    pub(crate) halt: Option<String>,
}

impl Shared {
    pub(crate) fn timed_out(&self) -> bool {
        self.started.elapsed() > self.timeout
    }
}
