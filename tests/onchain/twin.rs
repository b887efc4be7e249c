//! The same random calls to the program and to the Solidity twin.

use std::collections::BTreeSet;

use alloy::{
    primitives::{Address, U256},
    sol_types::SolCall,
};
use fastrand::Rng;
use registry_harness::{Event, IDENTITY, KEY, STRANGER, World, abi::*};
use stylus_devnet::{Outcome, Tx};

use crate::{
    random::{self, HISTORY, pick},
    storage::expiry_slot,
    vectors::add_recipients,
};

fn random_call(rng: &mut Rng, world: &World, signers: &[Address]) -> Tx {
    let from = pick(rng, &[IDENTITY, STRANGER]);
    let (signer, expiry) = (pick(rng, signers), random::expiry(rng));
    let (permissions, origin) = (random::permission_list(rng), random::origin(rng));
    let mut value = u64::from(rng.u8(..20) == 0);
    let mut data = match rng.u8(..4) {
        0 => loginCall { signer, expiry, permissions, origin }.abi_encode(),
        1 => revokeCall { signer, permissions, origin }.abi_encode(),
        2 => expiry_of(from, signer, pick(rng, &random::permission_pool())).abi_encode(),
        _ => {
            value = pick(rng, &[0, 1, 1000]);
            loginAndFundCall { signer, expiry, permissions, origin }.abi_encode()
        }
    };
    if rng.bool() {
        random::mutate(rng, &mut data);
    }
    Tx { value: U256::from(value), ..world.tx(from, data) }
}

/// The expiry slots that the call's first log says it wrote.
fn written_slots(outcome: &Outcome) -> Vec<U256> {
    match outcome.logs.first().map(Event::read) {
        Some(Event::Deployed(identity, signer, _, permissions, _)) => {
            permissions.into_iter().map(|each| expiry_slot(identity, signer, each)).collect()
        }
        None => Vec::new(),
        Some(other) => panic!("the first log is {other:?}"),
    }
}

#[test]
fn random_and_damaged_calls_do_the_same_on_both() {
    let (mut new_program, mut new_twin) = (World::stylus(), World::twin());
    let mut signers = vec![KEY, KEY, KEY, Address::ZERO, IDENTITY, new_program.registry];
    signers.extend(add_recipients(&mut new_program));
    add_recipients(&mut new_twin);
    let (mut succeeded, mut reverted) = (0, 0);

    for (seed, mut rng) in random::histories(5_000) {
        let (mut program, mut twin) = (new_program.clone(), new_twin.clone());
        let mut slots = BTreeSet::new();
        for _ in 0..HISTORY {
            let tx = random_call(&mut rng, &program, &signers);
            let (mut ours, theirs) = (program.mine(&tx), twin.mine(&tx));
            let written = written_slots(&ours);
            ours.logs.retain(|log| !Event::is_addition(log));
            let observe = |world: &World, outcome: Outcome| {
                let balances: Vec<_> = signers
                    .iter()
                    .chain([&tx.from])
                    .map(|&each| world.chain.balance(each))
                    .collect();
                let stored: Vec<_> = written
                    .iter()
                    .map(|&slot| world.chain.storage_at(world.registry, slot))
                    .collect();
                (outcome.success, outcome.output, outcome.logs, balances, stored)
            };
            *(if ours.success { &mut succeeded } else { &mut reverted }) += 1;
            assert_eq!(observe(&program, ours), observe(&twin, theirs), "FUZZ_SEED={seed}: {tx:?}");
            slots.extend(written);
        }
        let mut expiries = program.chain.storage(program.registry);
        expiries.retain(|slot, _| slots.contains(slot));
        assert_eq!(expiries, twin.chain.storage(twin.registry), "FUZZ_SEED={seed}");
    }
    println!("twin: {succeeded} calls succeeded and {reverted} reverted");
    assert!(succeeded > 0 && reverted > 0);
}
