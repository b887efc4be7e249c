//! From deployed code to a program that is checked, priced, metered and compiled.

use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use alloy_primitives::{B256, keccak256, map::B256Map};
use wasmi::{CompilationMode, Engine, Module};

use super::{
    activation::Activation, code, imports::Hook, instance::Instance, meter, refusal::Refusal, shape,
};

/// Nitro allows 262,144 words of stack. wasmi lays frames out differently, so the depth at
/// which a program overflows is near Nitro's but not the same.
const MAX_STACK_BYTES: usize = 262_144 * 8;
const MAX_CALL_DEPTH: usize = 32_768;
const MAX_COMPILED: usize = 64;

/// Compiling depends on the code alone, so all chains of a process share the results.
static COMPILED: LazyLock<Mutex<B256Map<Arc<Program>>>> = LazyLock::new(Mutex::default);

pub(crate) struct Program {
    pub(crate) activation: Activation,
    pub(crate) wasm_hash: B256,
    module: Module,
    imports: Vec<&'static Hook>,
}

impl Program {
    /// The program in `code`, whose hash is `code_hash`.
    pub(crate) fn load(code_hash: B256, code: &[u8]) -> Result<Arc<Self>, Refusal> {
        let compiled = || COMPILED.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(program) = compiled().get(&code_hash) {
            return Ok(program.clone());
        }
        let program = Arc::new(Self::compile(&code::decompress(code)?)?);
        let mut compiled = compiled();
        if compiled.len() >= MAX_COMPILED {
            compiled.clear();
        }
        compiled.insert(code_hash, program.clone());
        Ok(program)
    }

    /// A fresh instance, for one call.
    pub(crate) fn instantiate(&self) -> Result<Instance, wasmi::Error> {
        Instance::new(&self.module, &self.imports)
    }

    fn compile(wasm: &[u8]) -> Result<Self, Refusal> {
        let shape = shape::Shape::read(wasm)?;
        let program = Self {
            activation: Activation::of(&shape)?,
            wasm_hash: keccak256(wasm),
            module: Module::new(&engine(), meter::instrument(wasm, &shape)?)?,
            imports: shape.imports,
        };
        // A segment that doesn't fit its memory or table shows only now.
        program.instantiate()?;
        Ok(program)
    }
}

/// An engine frees no code until it is dropped, so each program has its own.
fn engine() -> Engine {
    let mut config = wasmi::Config::default();
    config
        .compilation_mode(CompilationMode::Eager)
        .set_max_recursion_depth(MAX_CALL_DEPTH)
        .set_max_stack_height(MAX_STACK_BYTES);
    Engine::new(&config)
}
