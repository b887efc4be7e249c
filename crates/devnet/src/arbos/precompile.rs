//! One call of a precompile: its gas, its logs and its ways to fail.

use alloy_primitives::Log;
use alloy_sol_types::{SolError, SolEvent};
use revm::interpreter::{CallInputs, Gas, Host as _};

use crate::context::Ctx;

/// Flat stand-ins for Nitro's charges for its own storage.
pub(super) const READ_GAS: u64 = 1_600;
const WRITE_GAS: u64 = 20_000;

pub(super) enum Failure {
    Revert(Vec<u8>),
    /// Burns all gas, for this reason.
    Halt(String),
}

impl Failure {
    pub(super) const NO_DATA: Self = Self::Revert(Vec::new());

    pub(super) fn revert(error: impl SolError) -> Self {
        Self::Revert(error.abi_encode())
    }
}

/// ABI-encoded return data.
pub(super) type Reply = Result<Vec<u8>, Failure>;

/// One call of a precompile.
pub(super) struct Precompile<'a, 'db> {
    pub(super) ctx: &'a mut Ctx<'db>,
    pub(super) call: &'a CallInputs,
    pub(super) gas: Gas,
    pub(super) may_activate: bool,
}

impl Precompile<'_, '_> {
    pub(super) fn pay(&mut self, gas: u64) -> Result<(), Failure> {
        let paid = self.gas.record_regular_cost(gas);
        if paid { Ok(()) } else { Err(Failure::Halt("out of gas".into())) }
    }

    pub(super) fn begin_write(&mut self) -> Result<(), Failure> {
        if self.call.is_static { Err(Failure::NO_DATA) } else { self.pay(WRITE_GAS) }
    }

    pub(super) fn emit(&mut self, event: &impl SolEvent) {
        self.ctx.log(Log { address: self.call.target_address, data: event.encode_log_data() });
    }
}
