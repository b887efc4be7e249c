//! Random histories of several identities and keys, held to the model and to the invariants. The
//! front and the mock go through the same histories.

mod actors;
mod invariants;

use std::collections::BTreeMap;

use alloy::{
    primitives::{Address, U256},
    sol_types::{SolCall, SolInterface, SolValue},
};
use registry_harness::{Event, World, abi::*};
use stylus_devnet::{Outcome, Tx};

use self::{actors::Actors, invariants::Indexer};
use crate::{
    model::{Answer, Model},
    random::{self, HISTORY},
};

/// The outcome, with every list whose order is not promised sorted as the model sorts it.
fn in_model_order(tx: &Tx, outcome: &Outcome) -> (Answer, Vec<Event>) {
    let (mut output, mut events) = (outcome.output.to_vec(), Event::all(outcome));
    if !outcome.success {
        return (Err(output), events);
    }
    match *tx.data.first_chunk().unwrap() {
        authorizationsCall::SELECTOR => {
            let mut authorization = Authorization::abi_decode_validate(&output).unwrap();
            authorization.permissions.sort();
            output = authorization.abi_encode();
        }
        grantsOfCall::SELECTOR => {
            let grants = grantsOfCall::abi_decode_returns_validate(&output).unwrap();
            let mut grants: Vec<_> = grants.permissions.into_iter().zip(grants.expiries).collect();
            grants.sort();
            output = grants.into_iter().collect::<(Vec<_>, Vec<_>)>().abi_encode_params();
        }
        revokeKeyCall::SELECTOR
        | revokeKeysCall::SELECTOR
        | renounceCall::SELECTOR
        | revokeKeyWithSignatureCall::SELECTOR => {
            for event in &mut events {
                if let Event::Deployed(_, _, _, list, _) | Event::Documented(_, _, _, list) = event
                {
                    list.sort();
                }
            }
        }
        _ => {}
    }
    (Ok(output), events)
}

/// Damage can turn a recipient into a precompile, which the model lacks. The twin covers those.
fn pays_a_precompile(tx: &Tx) -> bool {
    const LAST_PRECOMPILE: [u8; 2] = [0x01, 0x00]; // P-256
    let recipient = tx.data.get(16..36).map(Address::from_slice).unwrap_or_default();
    tx.data.starts_with(&loginAndFundCall::SELECTOR)
        && !recipient.is_zero()
        && recipient <= Address::left_padding_from(&LAST_PRECOMPILE)
}

#[test]
fn random_histories_match_the_model_and_keep_the_invariants() {
    let mut successes = BTreeMap::<[u8; 4], u64>::new();
    let mut reverts = 0;
    for (seed, mut rng) in random::histories(5_000) {
        println!("FUZZ_SEED={seed}");
        let mut world = World::mirrored();
        let mut actors = Actors::new(&mut world);
        let (mut model, mut indexer) = (Model::new(world.domain()), Indexer::default());
        for _ in 0..HISTORY {
            world.set_time(world.now() + u64::from(rng.u8(..4) == 0));
            model.now = U256::from(world.now());
            let mut moves = std::iter::repeat_with(|| actors.next(&mut rng, &world, &model));
            let next = moves.find(|next| !pays_a_precompile(&next.tx)).unwrap();
            let tx = &next.tx;

            let outcome = world.mine(tx);
            let (answer, events) = in_model_order(tx, &outcome);
            assert_eq!(answer, model.call(tx.from, tx.value, &tx.data), "{tx:?}");
            assert_eq!(events, std::mem::take(&mut model.events), "{tx:?}");

            indexer.replay(&events);
            indexer.check_key(&world, next.pair);
            indexer.check_revoked_keys_hold_nothing(&world, &events);
            invariants::check_consent(&next, &events);
            assert_eq!(world.chain.balance(world.registry), U256::ZERO);
            match answer {
                Ok(_) => *successes.entry(*tx.data.first_chunk().unwrap()).or_default() += 1,
                Err(_) => reverts += 1,
            }
        }
        indexer.check_all(&world);
    }
    println!("model: {} calls succeeded and {reverts} reverted", successes.values().sum::<u64>());
    assert_eq!(successes.len(), ISessionKeyRegistryCalls::COUNT, "a function never succeeded");
}
