//! Creation code can leave any storage behind. None may make a revocation fail, or leave a
//! permission that it named. The front and the mock get every call too.

use alloy::{
    primitives::{Address, B256, U256, keccak256},
    sol_types::SolCall,
};
use fastrand::Rng;
use registry_harness::{
    EXPIRY, IDENTITY, KEY, STRANGER, World, abi::*, permissions, signing::wallet,
};

use crate::{
    random::pick,
    storage::{expiry_slot, record, slot, word},
};

fn plant(world: &mut World, slot: U256, value: U256) {
    world.chain.set_storage(world.registry, slot, value);
}

fn record_slot(identity: Address) -> U256 {
    slot(1, &[identity.into_word(), KEY.into_word()])
}

fn expiries(world: &World, identity: Address, permissions: &[B256]) -> Vec<U256> {
    world.view(&authorizationExpiriesCall {
        identity,
        signer: KEY,
        permissions: permissions.into(),
    })
}

#[test]
fn revoking_what_was_never_counted_leaves_the_record_whole() {
    let mut world = World::mirrored();
    world.send(IDENTITY, &login(KEY, EXPIRY, &permissions(0..1)));
    for permission in permissions(1..3) {
        plant(&mut world, expiry_slot(IDENTITY, KEY, permission), U256::MAX);
    }
    world.send(IDENTITY, &revoke(KEY, &permissions(0..3)));
    assert_eq!(expiries(&world, IDENTITY, &permissions(0..3)), [U256::ZERO; 3]);
    let stored = world.chain.storage_at(world.registry, record_slot(IDENTITY));
    assert_eq!(stored, record(1, 0, 0, 0, U256::ZERO));
}

#[test]
fn a_key_renounces_by_what_it_holds_and_not_by_its_count() {
    let mut world = World::mirrored();
    world.send(IDENTITY, &login(KEY, EXPIRY, &permissions(0..2)));
    plant(&mut world, record_slot(IDENTITY), record(0, 1, 0, 0, U256::ZERO));
    world.send(KEY, &renounce(IDENTITY));
    assert_eq!(expiries(&world, IDENTITY, &permissions(0..2)), [U256::ZERO; 2]);

    plant(&mut world, record_slot(IDENTITY), record(0, 1, 2, 0, U256::ZERO));
    world.refuses(KEY, &renounce(IDENTITY), &NothingToRenounce { identity: IDENTITY, signer: KEY });
}

#[test]
fn the_longest_entries_that_storage_can_claim_are_revoked_in_one_transaction() {
    let mut world = World::stylus();
    let (all, list) = (permissions(0..1024 + 2047), slot(6, &[word(1)]));
    let items: U256 = keccak256(B256::from(list)).into();
    plant(&mut world, list, U256::MAX);
    plant(&mut world, record_slot(IDENTITY), record(0, 1, 1, 2047, U256::ZERO));
    for (position, &permission) in (0_u64..).zip(&all) {
        let entry = match position.checked_sub(1024) {
            None => items + U256::from(position),
            Some(own) => slot(3, &[IDENTITY.into_word(), KEY.into_word(), word(own)]),
        };
        plant(&mut world, entry, permission.into());
        plant(&mut world, expiry_slot(IDENTITY, KEY, permission), EXPIRY);
    }
    let profile = world.chain.profile(&world.tx(IDENTITY, revoke_key(KEY).abi_encode())).unwrap();
    let gas = profile.gas_used + profile.refund;
    println!("revokeKey took {gas} gas before refunds");
    world.send(IDENTITY, &revoke_key(KEY));
    assert!(gas < 32_000_000);
    assert!(expiries(&world, IDENTITY, &all).iter().all(U256::is_zero));
}

#[test]
fn every_kind_of_revocation_succeeds_on_random_storage() {
    let (owner, named) = (wallet(0), permissions(0..3));
    let identity = owner.address();
    for seed in 0..48 {
        let (mut world, mut rng) = (World::mirrored(), Rng::with_seed(seed));
        world.send(identity, &login(KEY, EXPIRY, &named));
        let mut odd = || {
            let noise = U256::from_limbs([(); 4].map(|()| rng.u64(..)));
            pick(&mut rng, &[U256::ZERO, U256::ONE, U256::ONE << 32, U256::MAX, noise])
        };
        let stored_record = odd();
        let its_list = word((stored_record >> 40_usize).wrapping_to::<u32>().into());
        plant(&mut world, record_slot(identity), stored_record);
        plant(&mut world, slot(6, &[its_list]), odd());
        plant(&mut world, slot(7, &[identity.into_word(), KEY.into_word()]), odd());
        plant(&mut world, slot(8, &[identity.into_word()]), odd());

        let (listed, domain) = (world.held(identity, KEY), world.domain());
        let mut by_signature = world.login_message(identity, KEY);
        (by_signature.expiry, by_signature.permissions) = (U256::ZERO, named.clone());
        let whole = world.revocation_message(identity, KEY);
        let (_, cleared) = match seed % 5 {
            0 => (world.send(identity, &revoke(KEY, &named)), &named),
            1 => (world.send(identity, &login(KEY, U256::ZERO, &named)), &named),
            2 => (world.send(STRANGER, &by_signature.signed(&owner, &domain)), &named),
            3 => (world.send(identity, &revoke_key(KEY)), &listed),
            _ => (world.send(STRANGER, &whole.signed(&owner, &domain)), &listed),
        };
        assert!(expiries(&world, identity, cleared).iter().all(U256::is_zero), "seed {seed}");
        world.send(identity, &cancelSignedLoginsCall);
    }
}
