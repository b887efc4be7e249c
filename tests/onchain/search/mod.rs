//! Every short history of a small world, held to what a wallet's owner relies on.
//!
//! The world has one wallet, a key of each curve and three permissions. Before each call the wallet signs
//! every message that it could, with the nonce that the registry gives and with the next three.
//! All of them are held back, and any may be sent at any later step. So signing takes no step, and
//! a history in which less was signed is covered too.
//!
//! Nothing here knows how nonces are made up or how the index works.

mod moves;
mod properties;
mod state;

use std::{collections::HashSet, num::NonZero, thread};

use registry_harness::{World, first_release_wasm};

use self::{
    moves::{Cast, Move},
    state::State,
};
use crate::random::setting;

/// A state, and a shortest way to it.
type Reached = (State, Vec<Move>);

/// A broken property, and the calls that led to it.
type Fault = (&'static str, Vec<Move>);

/// Checks every state within `depth` calls of a new registry, and every call that can follow each.
/// Returns how many states there are.
fn search(start: &World, depth: u64) -> Result<usize, Fault> {
    let mut seen = HashSet::from([State::default().fingerprint()]);
    let mut level = vec![(State::default(), Vec::new())];
    for calls in 0..=depth {
        let threads = thread::available_parallelism().map_or(1, NonZero::get);
        let goes_on = calls < depth;
        let successors: Vec<_> = thread::scope(|scope| {
            let shares = level.chunks(level.len().div_ceil(threads));
            let workers: Vec<_> =
                shares.map(|share| scope.spawn(move || visit(start, share, goes_on))).collect();
            workers.into_iter().map(|worker| worker.join().unwrap()).collect::<Result<_, _>>()
        })?;
        println!("depth {calls}: {} states hold", seen.len());
        let successors = successors.into_iter().flatten();
        level = successors.filter(|(state, _)| seen.insert(state.fingerprint())).collect();
    }
    Ok(seen.len())
}

/// Checks these states, and returns those that follow from them if the search goes on.
fn visit(start: &World, states: &[Reached], goes_on: bool) -> Result<Vec<Reached>, Fault> {
    let mut cast = Cast::new(start);
    let mut successors = Vec::new();
    for (state, history) in states {
        let mut world = state.load(start);
        properties::of_state(&mut world, &mut cast).map_err(|broken| (broken, history.clone()))?;
        let state = state.clone().with_everything_signed(&world, &cast);
        for next in state.moves() {
            let before = world.chain.snapshot();
            if cast.play(&mut world, next).success {
                let history = [&history[..], &[next]].concat();
                if let Err(broken) = properties::of_success(&state, next, &world, &cast) {
                    return Err((broken, history));
                }
                if goes_on {
                    successors.push((state.after(next, &world), history));
                }
            }
            assert!(world.chain.revert(before));
        }
    }
    Ok(successors)
}

#[test]
fn every_short_history_keeps_the_properties() {
    let depth = setting("SEARCH_DEPTH", 2);
    let states = search(&World::stylus(), depth).unwrap();
    assert!(states as u64 > depth * 10, "only {states} states were reached");
}

#[test]
fn the_search_finds_that_the_first_release_lets_a_revocation_be_undone() {
    let (broken, history) = search(&World::with_program(&first_release_wasm()), 2).unwrap_err();
    println!("{broken}: {history:?}");
    assert_eq!(broken, properties::REVOKED_STAYS_DEAD);
    assert!(matches!(history[..], [Move::Revoke(..), Move::Send(_)]));
}
