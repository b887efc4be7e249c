//! Seeded inputs. `FUZZ_CALLS` makes a run longer, and `FUZZ_SEED` makes it another one.

use std::env;

use alloy::primitives::{B256, U256};
use fastrand::Rng;
use registry_harness::{NOW, permissions};

/// Calls in one history, which starts from a new registry.
pub(crate) const HISTORY: usize = 250;

/// A number from the environment.
pub(crate) fn setting(name: &str, usual: u64) -> u64 {
    match env::var(name) {
        Ok(text) => text.trim().parse().unwrap_or_else(|_| panic!("{name} must be a number")),
        Err(_) => usual,
    }
}

/// A generator for each history. A failure names the seed that replays it first.
pub(crate) fn histories(usual_calls: u64) -> impl Iterator<Item = (u64, Rng)> {
    let first = setting("FUZZ_SEED", 0);
    let count = setting("FUZZ_CALLS", usual_calls).div_ceil(HISTORY as u64);
    (first..first + count).map(|seed| (seed, Rng::with_seed(seed)))
}

pub(crate) fn pick<T: Clone>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())].clone()
}

pub(crate) fn expiry(rng: &mut Rng) -> U256 {
    match rng.u8(..12) {
        0 => U256::ZERO,
        1 => U256::MAX,
        2 => U256::ONE << rng.usize(..256),
        _ => U256::from(NOW - 5 + rng.u64(..80)),
    }
}

/// Few enough permissions that lists overlap and repeat.
pub(crate) fn permission_pool() -> Vec<B256> {
    let unusual = [B256::ZERO, B256::with_last_byte(1), B256::repeat_byte(0xff)];
    [&permissions(0..9)[..], &unusual].concat()
}

pub(crate) fn permission_list(rng: &mut Rng) -> Vec<B256> {
    let pool = permission_pool();
    match rng.u8(..8) {
        0 => pool[..4].to_vec(),
        1 => (0..rng.usize(..24)).map(|_| pick(rng, &pool)).collect(),
        _ => (0..rng.usize(..4)).map(|_| pick(rng, &pool)).collect(),
    }
}

pub(crate) fn origin(rng: &mut Rng) -> String {
    let length = pick(rng, &[0, 1, 7, 31, 32, 33, 70]);
    (0..length).map(|_| rng.alphanumeric()).collect()
}

/// Damages calldata as a faulty encoder or an attacker might.
pub(crate) fn mutate(rng: &mut Rng, data: &mut Vec<u8>) {
    for _ in 0..rng.usize(1..3) {
        let words = data.len().saturating_sub(4) / 32;
        if words == 0 {
            return;
        }
        let at = 4 + 32 * rng.usize(..words);
        match rng.u8(..8) {
            0 => data.truncate(rng.usize(..data.len())),
            1 => data.truncate(data.len() - rng.usize(1..=32)),
            2 => data.extend((0..rng.usize(1..70)).map(|_| rng.u8(..))),
            3 => data[at + rng.usize(..32)] ^= 1 << rng.u8(..8),
            4 => data.insert(at, 0),
            _ => {
                let word = boundary(rng, data.len() - 4);
                data[at..at + 32].copy_from_slice(&word.to_be_bytes::<32>());
            }
        }
    }
}

/// A value at which an offset or a length is likely to go wrong.
fn boundary(rng: &mut Rng, size: usize) -> U256 {
    let base = match rng.u8(..5) {
        0 => U256::from(32 * rng.usize(..=size / 32)),
        1 => U256::from(rng.usize(..12)),
        2 => U256::from(size.saturating_sub(32 * rng.usize(..3))),
        // 2^256 wraps to 0.
        _ => U256::ONE << pick(rng, &[27, 31, 32, 59, 64, 160, 251, 255, 256_usize]),
    };
    base + U256::from(pick(rng, &[0, 0, 0, 1, 32])) - U256::from(pick(rng, &[0, 0, 0, 1, 32]))
}
