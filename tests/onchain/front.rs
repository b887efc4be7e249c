//! The front while its program is stopped. With the program running, `World::mirrored` holds the
//! front to the program in the other tests.

use alloy::{
    primitives::{Address, U256},
    sol_types::{Revert, SolCall},
};
use registry_harness::{
    EXPIRY, Event, IDENTITY, KEY, NOW, STRANGER, World, abi::*, front_init_code, permissions,
    signing::wallet, wasm,
};
use stylus_devnet::Tx;

/// A front with a key that holds a shared list and entries of its own.
fn front_with_a_key(identity: Address) -> World {
    let mut world = World::stylus().behind_front();
    world.send(identity, &login(KEY, EXPIRY, &permissions(0..3)));
    world.send(identity, &login(KEY, EXPIRY, &permissions(3..5)));
    world
}

fn stop(world: &mut World) {
    world.chain.bump_stylus_version().unwrap();
    world.chain.set_activation_paused(true);
}

/// Activation goes by the code's hash, so a new copy starts the old one too.
fn restart(world: &mut World) {
    world.chain.set_activation_paused(false);
    world.chain.deploy_program(wasm()).unwrap();
    world.set_time(world.now());
}

#[test]
fn checks_answer_and_a_revocation_counts_while_the_program_is_stopped() {
    let mut world = front_with_a_key(IDENTITY);
    stop(&mut world);
    let (identity, signer, permission) = (IDENTITY, KEY, permissions(0..1)[0]);
    let check = isAuthorizedCall { identity, signer, permission };
    let require = requireAuthorizedCall { identity, signer, permission };
    assert!(world.view(&check));
    world.view(&require);
    assert_eq!(world.view(&expiry_of(identity, signer, permission)), EXPIRY);

    world.send(identity, &revoke(signer, &[permission]));
    assert!(!world.view(&check));
    world.refuses(STRANGER, &require, &Revert::from("Permission not granted"));
    let both = authorizationExpiriesCall { identity, signer, permissions: permissions(0..2) };
    assert_eq!(world.view(&both), [U256::ZERO, EXPIRY]);
}

#[test]
fn what_needs_a_stopped_program_fails_and_changes_nothing() {
    let mut world = front_with_a_key(IDENTITY);
    stop(&mut world);
    let before = world.chain.storage(world.registry);
    let calls = [
        login(STRANGER, EXPIRY, &permissions(0..1)).abi_encode(),
        revoke_key(KEY).abi_encode(),
        grantsOfCall { identity: IDENTITY, signer: KEY }.abi_encode(),
    ];
    for data in calls {
        let outcome = world.mine(&world.tx(IDENTITY, data));
        assert!(!outcome.success && outcome.output.is_empty(), "{outcome:?}");
    }
    assert_eq!(world.chain.storage(world.registry), before);
}

#[test]
fn after_a_restart_the_index_and_nonces_are_as_if_it_had_never_stopped() {
    let (owner, identity) = (wallet(0), wallet(0).address());
    let mut stopped = front_with_a_key(identity);
    let mut program_alone = World::stylus();
    program_alone.send(identity, &login(KEY, EXPIRY, &permissions(0..3)));
    program_alone.send(identity, &login(KEY, EXPIRY, &permissions(3..5)));
    let unsent = stopped.login_message(identity, KEY).signed(&owner, &stopped.domain());

    stop(&mut stopped);
    for world in [&mut stopped, &mut program_alone] {
        world.send(identity, &revoke(KEY, &permissions(2..4)));
        world.send(identity, &revoke(KEY, &permissions(0..9)));
    }
    restart(&mut stopped);
    let nonce = U256::from(2) << 128;
    stopped.refuses(STRANGER, &unsent, &InvalidSignature { identity, nonce });
    for world in [&mut stopped, &mut program_alone] {
        world.send(identity, &login(KEY, EXPIRY, &permissions(7..9)));
    }
    let storage = |world: &World| world.chain.storage(world.registry);
    assert_eq!(storage(&stopped), storage(&program_alone));
}

#[test]
fn a_login_that_was_cancelled_during_a_stop_is_refused_after_the_restart() {
    let (owner, identity) = (wallet(0), wallet(0).address());
    let mut world = World::stylus().behind_front();
    let unsent = world.login_message(identity, KEY).signed(&owner, &world.domain());
    stop(&mut world);
    let outcome = world.send(identity, &cancelSignedLoginsCall);
    assert_eq!(Event::all(&outcome), [Event::Cancelled(identity)]);
    restart(&mut world);
    let nonce = U256::from(NOW) << 192;
    world.refuses(STRANGER, &unsent, &InvalidSignature { identity, nonce });
}

#[test]
fn no_front_is_deployed_before_an_address_without_code() {
    let deployment = Tx { from: IDENTITY, data: front_init_code(KEY), ..Tx::default() };
    assert!(!World::stylus().mine(&deployment).success);
}
