//! One call's instance of a program, run from one host call to the next.
//!
//! No import does any work here. Each notes its arguments and suspends the program, so that
//! the caller, which has the chain's state, can answer it.

use wasmi::{
    Caller, Extern, Func, FuncType, Global, Memory, Module, Mutability, ResumableCall,
    ResumableCallHostTrap, Store, TrapCode, Val, ValType,
};

use super::{
    imports::{Args, Hook},
    meter::Ink,
    shape::{ENTRYPOINT, MEMORY},
};

/// The most ink that a program holds at once, so that it comes back and can be timed out.
const INK_IN_HAND: Ink = 1_000_000_000;

/// Why a program stopped.
pub(crate) enum Event {
    HostCall(&'static Hook, Args),
    /// It has spent the ink in hand.
    Refill,
    Returned {
        success: bool,
    },
    Trapped,
    StackOverflow,
}

pub(crate) struct Instance {
    store: Store<Option<Event>>,
    memory: Memory,
    ink: Global,
    entrypoint: Func,
    /// Where it stopped, and the results that it waits for.
    suspended: Option<(ResumableCallHostTrap, &'static [wasmparser::ValType])>,
}

impl Instance {
    pub(super) fn new(module: &Module, hooks: &[&'static Hook]) -> Result<Self, wasmi::Error> {
        let mut store = Store::new(module.engine(), None);
        let ink = Global::new(&mut store, Val::I64(0), Mutability::Var);
        let scratch = Global::new(&mut store, Val::I32(0), Mutability::Var);
        let refill = Func::wrap(&mut store, |caller: Caller<'_, _>| suspend(caller, Event::Refill));
        // wasmi takes the imports kind by kind, functions first.
        let mut imports = vec![Extern::Func(refill)];
        imports.extend(hooks.iter().map(|hook| Extern::Func(import(&mut store, hook))));
        imports.extend([Extern::Global(ink), Extern::Global(scratch)]);
        let instance = wasmi::Instance::new(&mut store, module, &imports)?;
        let memory = instance.get_memory(&store, MEMORY).expect("checked on loading");
        let entrypoint = instance.get_func(&store, ENTRYPOINT).expect("checked on loading");
        Ok(Self { store, memory, ink, entrypoint, suspended: None })
    }

    pub(crate) fn memory(&mut self) -> &mut [u8] {
        self.memory.data_mut(&mut self.store)
    }

    /// Runs to the next event, and returns it with the ink spent, which may exceed `ink`.
    ///
    /// `input` is the calldata's length at first, and then the answer to the last host call.
    pub(crate) fn run(&mut self, input: u64, ink: Ink) -> (Event, Ink) {
        let in_hand = ink.min(INK_IN_HAND) as i64;
        self.ink.set(&mut self.store, Val::I64(in_hand)).expect("a mutable i64");
        let event = self.resume(input);
        let left = self.ink.get(&self.store).i64().expect("an i64");
        (event, in_hand.abs_diff(left))
    }

    fn resume(&mut self, input: u64) -> Event {
        let mut status = [Val::I32(0)];
        let (narrow, wide) = ([Val::I32(input as i32)], [Val::I64(input as i64)]);
        let store = &mut self.store;
        let stopped = match self.suspended.take() {
            None => self.entrypoint.call_resumable(store, &narrow, &mut status),
            Some((call, [])) => call.resume(store, &[], &mut status),
            Some((call, [wasmparser::ValType::I64])) => call.resume(store, &wide, &mut status),
            Some((call, _)) => call.resume(store, &narrow, &mut status),
        };
        match stopped {
            Ok(ResumableCall::Finished) => Event::Returned { success: status[0].i32() == Some(0) },
            Ok(ResumableCall::HostTrap(call)) => {
                let event = self.store.data_mut().take().expect("every import leaves an event");
                let results = if let Event::HostCall(hook, _) = event { hook.results } else { &[] };
                self.suspended = Some((call, results));
                event
            }
            Err(error) if error.as_trap_code() == Some(TrapCode::StackOverflow) => {
                Event::StackOverflow
            }
            Ok(ResumableCall::OutOfFuel(_)) | Err(_) => Event::Trapped,
        }
    }
}

fn import(store: &mut Store<Option<Event>>, hook: &'static Hook) -> Func {
    let convert = |ty: &wasmparser::ValType| match ty {
        wasmparser::ValType::I64 => ValType::I64,
        _ => ValType::I32,
    };
    let ty = FuncType::new(hook.params.iter().map(convert), hook.results.iter().map(convert));
    Func::new(store, ty, move |caller, values, _| {
        let mut args = Args::default();
        for (arg, value) in args.iter_mut().zip(values) {
            *arg = match *value {
                Val::I32(narrow) => narrow.cast_unsigned().into(),
                Val::I64(wide) => wide.cast_unsigned(),
                _ => unreachable!("hooks take integers"),
            };
        }
        suspend(caller, Event::HostCall(hook, args))
    })
}

fn suspend(mut caller: Caller<'_, Option<Event>>, event: Event) -> Result<(), wasmi::Error> {
    *caller.data_mut() = Some(event);
    // Any error from an import suspends a resumable call.
    Err(wasmi::Error::i32_exit(0))
}
