//! Sends a call to the precompile at its address.

use alloy_primitives::{Address, Bytes};
use alloy_sol_types::SolInterface;
use revm::interpreter::{CallInputs, Gas, InstructionResult, InterpreterResult};

use super::{
    abi::{ARB_OWNER, ARB_WASM, ARB_WASM_CACHE},
    precompile::{Failure, Precompile, READ_GAS, Reply},
};
use crate::context::{Ctx, Shared};

pub(crate) const PRECOMPILES: [Address; 3] = [ARB_OWNER, ARB_WASM, ARB_WASM_CACHE];

pub(crate) fn is_precompile(address: Address) -> bool {
    PRECOMPILES.contains(&address)
}

pub(crate) fn call(ctx: &mut Ctx<'_>, shared: &mut Shared, call: &CallInputs) -> InterpreterResult {
    let gas = Gas::new(call.gas_limit);
    let mut precompile = Precompile { ctx, call, gas, may_activate: shared.may_activate };
    let (status, output) = match precompile.dispatch() {
        Ok(output) => (InstructionResult::Return, output),
        Err(Failure::Revert(output)) => (InstructionResult::Revert, output),
        Err(Failure::Halt(reason)) => {
            shared.halt = Some(reason);
            return InterpreterResult::new_oog(call.gas_limit, 0);
        }
    };
    InterpreterResult::new(status, Bytes::from(output), precompile.gas)
}

impl Precompile<'_, '_> {
    fn dispatch(&mut self) -> Reply {
        self.pay(READ_GAS)?;
        // A delegate call could pass for its own caller.
        if self.call.target_address != self.call.bytecode_address {
            return Err(Failure::NO_DATA);
        }
        match self.call.target_address {
            ARB_WASM => self.arb_wasm(self.decode()?),
            _ if self.call.transfers_value() => Err(Failure::NO_DATA),
            ARB_WASM_CACHE => self.arb_wasm_cache(self.decode()?),
            _ => self.arb_owner(self.decode()?),
        }
    }

    fn decode<T: SolInterface>(&self) -> Result<T, Failure> {
        T::abi_decode(&self.call.input.bytes(self.ctx)).map_err(|_| Failure::NO_DATA)
    }
}
