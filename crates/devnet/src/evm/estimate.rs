//! Finds a gas limit that suffices.

use std::time::Instant;

use revm::context::TxEnv;

use super::execute::{Env, Mode, Outcome};
use crate::error::Error;

/// The search ends within this fraction of the least limit that works.
const PRECISION: u64 = 128;
/// Storage wants about this much gas in hand, and spends less.
const HEADROOM: u64 = 2_310;
/// The clock moves on before a transaction is mined, and its code may then take a dearer branch.
/// Tools such as viem add nothing to an estimate.
const MARGIN: u64 = 200;
const PLAIN_TRANSFER: u64 = 21_000;

impl Env<'_> {
    /// The estimate, or the outcome of a transaction that fails with all the gas it may have.
    pub(crate) fn estimate(self, tx: &TxEnv) -> Result<Result<u64, Outcome>, Error> {
        let (config, started) = (self.config, Instant::now());
        let run = |gas_limit: u64| self.execute(TxEnv { gas_limit, ..tx.clone() }, Mode::Simulated);
        let most = tx.gas_limit.min(config.gas_limit);
        let mut enough = most;
        let ample = run(enough)?;
        if !ample.outcome.success {
            return Ok(Err(ample.outcome));
        }
        // A caller may swallow the failure of a callee that ran short, so success is not enough.
        let suffices = |gas: u64| {
            run(gas)
                .is_ok_and(|run| run.outcome.success && run.failed_frames <= ample.failed_frames)
        };
        let mut too_little = ample.gas_spent - 1;
        let mut guesses = [ample.gas_spent, (ample.gas_spent + HEADROOM) / 63 * 64].into_iter();
        while enough - too_little > (enough / PRECISION).max(1)
            && started.elapsed() < config.execution_timeout
        {
            let halfway = too_little.midpoint(enough).min(too_little.saturating_mul(2));
            let gas = guesses.next().filter(|&guess| guess < enough).unwrap_or(halfway);
            if suffices(gas) {
                enough = gas;
            } else {
                too_little = gas;
            }
        }
        Ok(Ok(if enough == PLAIN_TRANSFER { enough } else { most.min(enough + MARGIN) }))
    }
}
