//! revm, with each call frame sent to the EVM, a Stylus program or an Arbitrum precompile.
//!
//! A program that calls out is suspended while revm's own loop runs the callee, so deep
//! calls never deepen the native stack.

use std::{convert::Infallible, sync::LazyLock};

use alloy_primitives::Address;
use revm::{
    context::{
        ContextError, Evm, FrameStack, JournalTr,
        result::{EVMError, ExecutionResult},
    },
    handler::{
        EthFrame, EthPrecompiles, EvmTr, FrameInitOrResult, FrameResult, Handler, MainnetEvm,
        MainnetHandler, evm::FrameInitResult, instructions::EthInstructions,
    },
    interpreter::{
        CallInputs, CallScheme, FrameInput, InterpreterAction, interpreter::EthInterpreter,
        interpreter_action::FrameInit,
    },
    precompile::{Precompiles, secp256r1::P256VERIFY_OSAKA},
    state::EvmState,
};

use crate::{
    arbos,
    context::{Ctx, Shared},
    host::Running,
    wasm,
};

type Fatal = ContextError<Infallible>;

/// Prague's, and P-256 verification at 0x100 as EIP-7951 has it.
static ETHEREUM_PRECOMPILES: LazyLock<Precompiles> = LazyLock::new(|| {
    let mut precompiles = Precompiles::prague().clone();
    precompiles.extend([P256VERIFY_OSAKA]);
    precompiles
});

/// Runs the context's transaction, and returns its result with the state that it touched.
pub(super) fn transact(
    ctx: Ctx<'_>,
    shared: &mut Shared,
) -> Result<(ExecutionResult, EvmState), EVMError<Infallible>> {
    let spec = ctx.cfg.spec;
    let inner = Evm {
        ctx,
        inspector: (),
        instruction: EthInstructions::new_mainnet_with_spec(spec),
        precompiles: EthPrecompiles { precompiles: &ETHEREUM_PRECOMPILES, spec },
        frame_stack: FrameStack::new(),
    };
    let mut evm = StylusEvm { inner, shared, open: Vec::new() };
    let result = MainnetHandler::<_, EVMError<Infallible>, _>::default().run(&mut evm)?;
    Ok((result, evm.inner.ctx.journaled_state.finalize()))
}

struct StylusEvm<'a, 'db> {
    inner: MainnetEvm<Ctx<'db>>,
    shared: &'a mut Shared,
    /// One entry for each frame on revm's stack.
    open: Vec<OpenFrame>,
}

struct OpenFrame {
    /// The account that this frame entered. A delegate call enters none.
    entered: Option<Address>,
    /// The frame's program, while it waits for a callee.
    suspended: Option<Box<Running>>,
}

impl StylusEvm<'_, '_> {
    /// Runs the top frame until it returns or calls out.
    fn step(&mut self) -> InterpreterAction {
        let Evm { ctx, instruction, frame_stack, .. } = &mut self.inner;
        let frame = frame_stack.get();
        match &frame.input {
            FrameInput::Call(call) if arbos::is_precompile(call.bytecode_address) => {
                InterpreterAction::Return(arbos::call(ctx, self.shared, call))
            }
            FrameInput::Call(call)
                if wasm::is_program(call.known_bytecode.1.original_byte_slice()) =>
            {
                step_program(ctx, self.shared, &mut self.open, call)
            }
            _ => frame.interpreter.run_plain(
                instruction.instruction_table(),
                instruction.gas_table(),
                ctx,
            ),
        }
    }
}

fn step_program(
    ctx: &mut Ctx<'_>,
    shared: &mut Shared,
    open: &mut [OpenFrame],
    call: &CallInputs,
) -> InterpreterAction {
    let top = open.len() - 1;
    let mut running = match open[top].suspended.take() {
        Some(running) => running,
        None => {
            let entries = open.iter().filter(|frame| frame.entered == Some(call.target_address));
            match Running::enter(ctx, shared, call, entries.count() > 1) {
                Ok(running) => Box::new(running),
                Err(failure) => return InterpreterAction::Return(failure),
            }
        }
    };
    let action = running.run(ctx, shared, call);
    open[top].suspended = Some(running);
    action
}

impl<'db> EvmTr for StylusEvm<'_, 'db> {
    type Context = Ctx<'db>;
    type Instructions = EthInstructions<EthInterpreter, Ctx<'db>>;
    type Precompiles = EthPrecompiles;
    type Frame = EthFrame;

    fn all(&self) -> (&Ctx<'db>, &Self::Instructions, &EthPrecompiles, &FrameStack<EthFrame>) {
        self.inner.all()
    }

    fn all_mut(
        &mut self,
    ) -> (&mut Ctx<'db>, &mut Self::Instructions, &mut EthPrecompiles, &mut FrameStack<EthFrame>)
    {
        self.inner.all_mut()
    }

    fn frame_init(&mut self, init: FrameInit) -> Result<FrameInitResult<'_, EthFrame>, Fatal> {
        let entered = match &init.frame_input {
            FrameInput::Call(call) => {
                matches!(call.scheme, CallScheme::Call | CallScheme::StaticCall)
                    .then_some(call.target_address)
            }
            _ => None,
        };
        let started = self.inner.frame_init(init)?;
        if started.is_item() {
            self.open.push(OpenFrame { entered, suspended: None });
        }
        Ok(started)
    }

    fn frame_run(&mut self) -> Result<FrameInitOrResult<EthFrame>, Fatal> {
        self.shared.halt = None;
        let action = self.step();
        if self.shared.timed_out() {
            return Err(ContextError::Custom("timeout".into()));
        }
        let Evm { ctx, frame_stack, .. } = &mut self.inner;
        if let InterpreterAction::Return(result) = &action {
            // EIP-3541 bans new code that starts with 0xEF. Stylus code is the exception.
            ctx.cfg.disable_eip3541 = wasm::is_program(&result.output);
        }
        let frame = frame_stack.get();
        let next = frame.process_next_action::<_, Fatal>(ctx, action)?;
        if next.is_result() {
            frame.set_finished(true);
            self.open.pop();
        }
        Ok(next)
    }

    fn frame_return_result(&mut self, result: FrameResult) -> Result<Option<FrameResult>, Fatal> {
        self.shared.failed_frames += u64::from(!result.instruction_result().is_ok());
        let Some(caller) = self.open.last_mut().and_then(|frame| frame.suspended.as_mut()) else {
            return self.inner.frame_return_result(result);
        };
        let frames = &mut self.inner.frame_stack;
        if frames.get().is_finished() {
            frames.pop();
        }
        frames.get().interpreter.memory.free_child_context();
        caller.deliver(result);
        Ok(None)
    }
}
