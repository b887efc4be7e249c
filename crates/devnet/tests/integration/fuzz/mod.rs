//! Fuzzes the wasm loader through activation, and runs whatever it accepts.
//!
//! `DEVNET_FUZZ_RUNS` sets the inputs of each kind, and `DEVNET_FUZZ_SEED` the first one's seed.

mod generate;

use std::panic::{AssertUnwindSafe, catch_unwind};

use alloy_primitives::Bytes;
use fastrand::Rng;
use stylus_devnet::{Chain, Outcome, Tx};

use crate::{support::*, vectors::vectors};

const SHORT_RUN: u64 = 60;
const CALL_GAS: u64 = 200_000;

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.trim().parse().expect(name))
}

/// Runs `case` on a new chain for each seed. It answers whether its input was activated.
fn fuzz(kind: &str, case: impl Fn(&mut Chain, &mut Rng) -> bool) {
    let (first, runs) = (setting("DEVNET_FUZZ_SEED", 0), setting("DEVNET_FUZZ_RUNS", SHORT_RUN));
    let empty = new_chain();
    let activated = (first..first + runs).filter(|&seed| {
        catch_unwind(AssertUnwindSafe(|| case(&mut empty.clone(), &mut Rng::with_seed(seed))))
            .unwrap_or_else(|_| panic!("{kind}: failed with DEVNET_FUZZ_SEED={seed}"))
    });
    println!("{kind}: {runs} inputs, {} activated and run", activated.count());
}

/// Activation must end in a verdict on the input, never in a failure of the metered module.
/// An accepted program must then run the same way twice, with its gas accounted for.
fn activate_and_run(chain: &mut Chain, code: Bytes) -> Option<Outcome> {
    let program = place(chain, code);
    let activated = chain.send(&activation(program)).unwrap();
    if !activated.success {
        let reason = activated.halt.unwrap_or_default();
        let misfit = reason.contains("out of bounds") || reason.contains("does not fit");
        assert!(!reason.contains("can't be") || misfit, "{reason}");
        return None;
    }
    let call = Tx { gas: Some(CALL_GAS), ..tx(program, through(&[program], &[0; 44])) };
    let profile = chain.profile(&call).unwrap();
    let outcome = chain.send(&call).unwrap();
    assert_eq!((outcome.success, outcome.gas_used), (profile.success, profile.gas_used));
    assert!(profile.instructions <= CALL_GAS as f64);
    Some(outcome)
}

fn mutate(bytes: &[u8], random: &mut Rng) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    for _ in 0..random.usize(1..=3) {
        // Function bodies come last, and a change there most often leaves a valid module.
        let start = if random.bool() { 0 } else { bytes.len() * 2 / 3 };
        let (at, other) = (random.usize(start..bytes.len()), random.usize(..bytes.len()));
        match random.u8(..10) {
            0 => bytes.truncate(at + 1),
            1 => bytes.insert(at, random.u8(..)),
            2 => drop(bytes.splice(at..=at, [0xff, 0xff, 0xff, 0xff, 0x0f])),
            3 => drop(bytes.splice(at..=at, bytes[other..].to_vec())),
            4 => bytes.swap(at, other),
            5 | 6 => bytes[at] = random.u8(..),
            _ => bytes[at] ^= 1 << random.u8(..8),
        }
    }
    bytes
}

#[test]
fn mutated_modules_are_refused_or_run() {
    let cases = vectors().cases;
    fuzz("mutated wasm", |chain, random| {
        let original = if random.bool() {
            cases[random.usize(..cases.len())].wasm.to_vec()
        } else {
            generate::program(random, true)
        };
        activate_and_run(chain, stylus_code(&mutate(&original, random))).is_some()
    });
}

#[test]
fn mutated_brotli_streams_are_refused_or_run() {
    let codes = Vec::from_iter(vectors().cases.iter().map(|case| stylus_code(&case.wasm)));
    fuzz("mutated code", |chain, random| {
        let code = mutate(&codes[random.usize(..codes.len())], random);
        activate_and_run(chain, code.into()).is_some()
    });
}

#[test]
fn random_host_calls_never_upset_the_chain() {
    fuzz("host calls", |chain, random| {
        activate_and_run(chain, stylus_code(&generate::program(random, true)))
            .expect("it is valid");
        true
    });
}

#[test]
fn metering_does_not_change_what_a_program_computes() {
    fuzz("computation", |chain, random| {
        let wasm = generate::program(random, false);
        let outcome = activate_and_run(chain, stylus_code(&wasm)).expect("it is valid");
        assert_eq!(outcome.success.then_some(outcome.output), run_unmetered(&wasm));
        true
    });
}

/// The bytes that a generated program returns on plain wasmi, or nothing when it traps.
fn run_unmetered(wasm: &[u8]) -> Option<Bytes> {
    let mut store = wasmi::Store::new(&wasmi::Engine::default(), ());
    let module = wasmi::Module::new(store.engine(), wasm).unwrap();
    let imports = Vec::from_iter(module.imports().map(|import| {
        let ty = import.ty().func().unwrap().clone();
        wasmi::Extern::Func(wasmi::Func::new(&mut store, ty, |_, _, _| Ok(())))
    }));
    let instance = wasmi::Instance::new(&mut store, &module, &imports).unwrap();
    let entrypoint = instance.get_typed_func::<i32, i32>(&store, "user_entrypoint").unwrap();
    entrypoint.call(&mut store, 0).ok()?;
    let memory = instance.get_memory(&store, "memory").unwrap();
    Some(Bytes::copy_from_slice(&memory.data(&store)[generate::RESULT]))
}
