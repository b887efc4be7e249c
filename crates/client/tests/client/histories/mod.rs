//! Seeded histories through the faulty gateway, against a model: every answer and every error has
//! its right cause, no event is lost, and no transaction is done twice.
//!
//! `GATEWAY_STEPS` sets the number of steps, which are split into histories of a hundred.
//! `GATEWAY_SEED` is the seed of the first. A seed fixes the steps and the faults' dice; where the
//! library polls or asks side by side, timing still decides which request meets which fault.

mod model;
mod wallet;
mod world;

use std::env;

use futures_util::{StreamExt, stream};

use self::world::{Counts, World};
use crate::support::*;

const STEPS_A_HISTORY: u64 = 100;
/// A history spends most of its time waiting out faults.
const SIDE_BY_SIDE: usize = 8;

fn setting(name: &str, default: u64) -> u64 {
    env::var(name).map_or(default, |text| text.parse().expect(name))
}

async fn history(seed: u64, steps: u64) -> Counts {
    let net = if seed.is_multiple_of(2) { Net::devnet().await } else { Net::front().await };
    let gateway = net.gateway();
    gateway.set_l1_gas(16);
    let observer = net.registry_through(&gateway.url);
    let mut world = World::new(&net, &gateway, &observer, seed).await;
    gateway.set_faults(Faults::all(seed));
    for _ in 0..steps {
        world.step().await;
    }
    world.conclude().await
}

#[tokio::test]
async fn random_histories_agree_with_the_model() {
    let (steps, first_seed) = (setting("GATEWAY_STEPS", 300), setting("GATEWAY_SEED", 0));
    let histories = (0..steps.div_ceil(STEPS_A_HISTORY)).map(|number| {
        history(first_seed + number, STEPS_A_HISTORY.min(steps - number * STEPS_A_HISTORY))
    });
    let mut totals = Counts::new();
    for counts in stream::iter(histories).buffer_unordered(SIDE_BY_SIDE).collect::<Vec<_>>().await {
        counts.into_iter().for_each(|(name, count)| *totals.entry(name).or_default() += count);
    }
    println!("{steps} steps: {totals:#?}");
    let expected = [
        "valid",
        "not granted",
        "expired",
        "events",
        "revocations of all",
        "signed messages sent",
        "WrongNonce",
        "NonceLost",
        "NoEffect",
        "UserRejected",
        "refusals",
        "stale answers",
        "blocks replaced",
    ];
    for name in expected.into_iter().filter(|_| steps >= 300) {
        assert!(totals.get(name) > Some(&0), "the histories had no {name}");
    }
}
