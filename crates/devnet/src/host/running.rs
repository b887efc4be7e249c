//! One call of a program, from its entry to its result.

use alloy_primitives::Bytes;
use revm::{
    handler::FrameResult,
    interpreter::{CallInputs, Gas, InstructionResult, InterpreterAction, InterpreterResult},
};

use super::{
    hooks,
    session::{Answer, Host, Session, Stop},
};
use crate::{
    arbos,
    context::{Ctx, Shared},
    wasm::{Args, Event, Hook, INK_PER_GAS, Instance, Program},
};

pub(crate) struct Running {
    instance: Instance,
    session: Session,
    /// The transaction's open pages before this call, and again after it.
    outer_pages: u64,
    callee_result: Option<FrameResult>,
}

impl Running {
    /// Pays for entry. A program that is not active fails and burns all its gas.
    pub(crate) fn enter(
        ctx: &mut Ctx<'_>,
        shared: &mut Shared,
        call: &CallInputs,
        reentrant: bool,
    ) -> Result<Self, InterpreterResult> {
        let (code_hash, code) = &call.known_bytecode;
        let mut halt = |reason: String| {
            shared.halt = Some(reason);
            burn(call)
        };
        let cached = match arbos::active_record(ctx, *code_hash) {
            Ok(record) => record.cached,
            Err(inactive) => return Err(halt(inactive.to_string())),
        };
        let program = Program::load(*code_hash, code.original_byte_slice())
            .map_err(|refusal| halt(refusal.to_string()))?;
        let instance = program.instantiate().map_err(|error| halt(error.to_string()))?;

        let (outer_pages, activation) = (shared.pages.now, program.activation);
        let entry = activation.entry_gas(cached);
        let memory = shared.pages.open(activation.footprint).ok_or_else(|| burn(call))?;
        let Some(gas) = call.gas_limit.checked_sub(entry + memory) else {
            shared.pages.now = outer_pages;
            return Err(burn(call));
        };
        if let Some(tally) = &mut shared.tally {
            tally.entry += entry - activation.static_data_cost;
            tally.static_data += activation.static_data_cost;
            tally.memory += memory;
        }
        let (ink, input) = (gas.saturating_mul(INK_PER_GAS), call.input.bytes(ctx));
        let session = Session { ink, input, reentrant, ..Session::default() };
        Ok(Self { instance, session, outer_pages, callee_result: None })
    }

    /// Takes the result of the callee that the program waits for.
    pub(crate) fn deliver(&mut self, result: FrameResult) {
        self.callee_result = Some(result);
    }

    /// Runs until the program ends or calls out.
    pub(crate) fn run(
        &mut self,
        ctx: &mut Ctx<'_>,
        shared: &mut Shared,
        call: &CallInputs,
    ) -> InterpreterAction {
        let result = match self.run_to_return(ctx, shared, call) {
            Err(Stop::CallOut(callee)) => return InterpreterAction::NewFrame(callee),
            Err(Stop::OutOfInk) => burn(call),
            Err(Stop::Trap) => self.exit(call, InstructionResult::Revert, Bytes::new()),
            Ok(status) => self.exit(call, status, self.session.output.clone()),
        };
        shared.pages.now = self.outer_pages;
        InterpreterAction::Return(result)
    }

    fn run_to_return(
        &mut self,
        ctx: &mut Ctx<'_>,
        shared: &mut Shared,
        call: &CallInputs,
    ) -> Result<InstructionResult, Stop> {
        let mut input = match self.callee_result.take() {
            Some(result) => self.host(ctx, shared, call).finish_call(result)?,
            None => self.session.input.len() as u64,
        };
        // After a timeout the whole transaction is dropped, so any failure will do.
        while !shared.timed_out() {
            let (event, spent) = self.instance.run(input, self.session.ink);
            if let Some(tally) = &mut shared.tally {
                tally.instruction_ink += spent.min(self.session.ink);
            }
            self.session.pay_ink(spent)?;
            match event {
                Event::Refill => {}
                Event::HostCall(hook, args) => {
                    input = self.answer(ctx, shared, call, hook, args)?
                }
                Event::Returned { success: true } => return Ok(InstructionResult::Return),
                Event::Returned { success: false } => return Ok(InstructionResult::Revert),
                Event::Trapped => return Err(Stop::Trap),
                Event::StackOverflow => {
                    shared.halt = Some("the program overflowed its stack".into());
                    break;
                }
            }
        }
        Err(Stop::OutOfInk)
    }

    fn answer(
        &mut self,
        ctx: &mut Ctx<'_>,
        shared: &mut Shared,
        call: &CallInputs,
        hook: &Hook,
        args: Args,
    ) -> Answer {
        let before = self.session.ink;
        let (ink, handler) = hooks::ink_and_handler(hook.request);
        self.session.pay_ink(ink)?;
        let answer = handler(&mut self.host(ctx, shared, call), args);
        if let Some(tally) = &mut shared.tally {
            tally.add_host_call(hook.name, before - self.session.ink);
        }
        answer
    }

    fn host<'a, 'db>(
        &'a mut self,
        ctx: &'a mut Ctx<'db>,
        shared: &'a mut Shared,
        call: &'a CallInputs,
    ) -> Host<'a, 'db> {
        let (session, memory) = (&mut self.session, self.instance.memory());
        Host { ctx, call, session, pages: &mut shared.pages, memory }
    }

    /// A call that returns data costs, in all, at least what that much EVM memory would.
    fn exit(
        &self,
        call: &CallInputs,
        status: InstructionResult,
        output: Bytes,
    ) -> InterpreterResult {
        let words = output.len().div_ceil(32) as u64;
        let Some(most_left) = call.gas_limit.checked_sub(3 * words + words * words / 512) else {
            return burn(call);
        };
        let mut gas = Gas::new(call.gas_limit);
        gas.set_remaining(self.session.gas_left().min(most_left));
        gas.record_refund(self.session.refund);
        InterpreterResult::new(status, output, gas)
    }
}

fn burn(call: &CallInputs) -> InterpreterResult {
    InterpreterResult::new_oog(call.gas_limit, 0)
}
