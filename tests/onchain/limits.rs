//! The most that a key can hold, the longest histories, and the longest lists of keys.

use std::collections::BTreeSet;

use alloy::{
    primitives::{B256, U256},
    sol_types::SolCall,
};
use registry_harness::{
    EXPIRY, Event, IDENTITY, KEY, ORIGIN, STRANGER, World, abi::*, address, permissions,
};
use stylus_devnet::Tx;

fn too_many(count: u32) -> TooManyPermissions {
    TooManyPermissions { count: U256::from(count), limit: U256::from(1024) }
}

/// Revokes the key with 16M gas and no more, uncached, and checks that it cleared just `held`.
fn revoke_within_16m(world: &mut World, mut held: Vec<B256>) {
    world.chain.set_cached(world.registry, false).unwrap();
    let tx = Tx { gas: Some(16_000_000), ..world.tx(IDENTITY, revoke_key(KEY).abi_encode()) };
    let profile = world.chain.profile(&tx).unwrap();
    println!("revokeKey took {} gas before refunds", profile.gas_used + profile.refund);
    let outcome = world.mine(&tx);
    let Some(Event::Deployed(_, _, _, mut cleared, _)) = Event::all(&outcome).into_iter().next()
    else {
        panic!("{outcome:?}");
    };
    cleared.sort();
    held.sort();
    assert_eq!(cleared, held);
    let left = world.view(&authorizationExpiriesCall {
        identity: IDENTITY,
        signer: KEY,
        permissions: held,
    });
    assert!(left.iter().all(U256::is_zero));
}

fn check_full_key(mut world: World) {
    let all = permissions(0..1024);
    assert_eq!(world.held(IDENTITY, KEY), all);
    world.refuses(IDENTITY, &login(KEY, EXPIRY, &permissions(1023..1025)), &too_many(1025));
    // A renewal adds nothing, and a revocation makes room.
    world.send(IDENTITY, &login(KEY, U256::MAX, &all));
    world.send(IDENTITY, &revoke(KEY, &all[..1]));
    world.send(IDENTITY, &login(KEY, EXPIRY, &permissions(1024..1025)));
    revoke_within_16m(&mut world, permissions(1..1025));
}

#[test]
fn a_key_takes_1024_permissions_at_once_and_no_more() {
    let mut world = World::stylus();
    world.send(IDENTITY, &login(KEY, EXPIRY, &permissions(0..1024)));
    check_full_key(world);
}

#[test]
fn a_key_takes_1024_permissions_one_by_one_and_no_more() {
    let mut world = World::stylus();
    for permission in permissions(0..1024) {
        world.send(IDENTITY, &login(KEY, EXPIRY, &[permission]));
    }
    check_full_key(world);
}

#[test]
fn a_list_past_the_limit_is_refused_before_anything_is_written() {
    let mut world = World::stylus();
    let refused =
        world.refuses(IDENTITY, &login(KEY, EXPIRY, &permissions(0..1025)), &too_many(1025));
    assert!(refused.gas_used < 3_500_000, "{}", refused.gas_used);
}

#[test]
fn the_limit_counts_neither_repeats_nor_revocations() {
    let mut world = World::stylus();
    world.send(IDENTITY, &login(KEY, EXPIRY, &permissions(0..3).repeat(700)));
    assert_eq!(world.held(IDENTITY, KEY), permissions(0..3));
    world.send(IDENTITY, &login(KEY, U256::ZERO, &permissions(2..2000)));
    world.send(IDENTITY, &revoke(KEY, &permissions(1..2000)));
    assert_eq!(world.held(IDENTITY, KEY), permissions(0..1));
}

/// The most entries there can be, all different: a full shared list and 1,280 of the key's own.
#[test]
fn revoking_the_dearest_possible_key_fits_16m_gas() {
    let mut world = World::stylus();
    // Long common prefixes, in falling order, are the worst for finding repeats.
    let all: Vec<B256> = (0..2304_u32).rev().map(|number| U256::from(number).into()).collect();
    world.send(IDENTITY, &login(KEY, EXPIRY, &all[..1024]));
    for start in (0..1280).step_by(256) {
        world.send(IDENTITY, &revoke(KEY, &all[start..start + 256]));
        world.send(IDENTITY, &login(KEY, EXPIRY, &all[start + 1024..start + 1280]));
    }
    let loads = |world: &World| {
        let listing =
            world.tx(IDENTITY, grantsOfCall { identity: IDENTITY, signer: KEY }.abi_encode());
        world.chain.profile(&listing).unwrap().host_calls["storage_load_bytes32"].count
    };

    let mut one_more = world.clone();
    one_more.send(IDENTITY, &revoke(KEY, &all[2303..]));
    let sweep = one_more.send(IDENTITY, &login(KEY, EXPIRY, &permissions(0..1)));
    println!("the longest sweep took {} gas", sweep.gas_used);
    assert!(loads(&one_more) < loads(&world), "the array grew past 1,280");

    revoke_within_16m(&mut world, all[1280..].to_vec());
}

/// Checks that late cycles cost no more than early ones, and leave nothing to pay for.
fn check_cycles(mut world: World, kept: &[B256], cycle: impl Fn(&mut World, u32) -> u64) {
    let gas: Vec<u64> = (0..2000).map(|number| cycle(&mut world, number)).collect();
    let (early, late) = (&gas[..200], &gas[1800..]);
    assert!(late.iter().max() <= early.iter().max());
    // Zero bytes in calldata make cycles differ a little.
    assert!(late.iter().sum::<u64>() <= early.iter().sum::<u64>() * 1001 / 1000);
    assert_eq!(world.held(IDENTITY, KEY), kept);
    assert!(world.send(IDENTITY, &revoke_key(KEY)).gas_used < 90_000);
}

#[test]
fn whole_key_cycles_do_not_grow_dearer() {
    check_cycles(World::stylus(), &[], |world, _| {
        world.send(IDENTITY, &login(KEY, EXPIRY, &permissions(0..4))).gas_used
            + world.send(IDENTITY, &revoke_key(KEY)).gas_used
    });
}

#[test]
fn cycles_on_a_live_key_do_not_grow_dearer() {
    let mut world = World::stylus();
    let kept = permissions(5000..5003);
    world.send(IDENTITY, &login(KEY, EXPIRY, &kept));
    // One permission again and again, then a new one each time.
    for stride in [0, 1] {
        check_cycles(world.clone(), &kept, |world, number| {
            let list = permissions(number * stride..number * stride + 1);
            world.send(IDENTITY, &login(KEY, EXPIRY, &list)).gas_used
                + world.send(IDENTITY, &revoke(KEY, &list)).gas_used
        });
    }
}

fn with_1000_keys() -> World {
    let mut world = World::stylus();
    for number in 0..1000 {
        world.send(IDENTITY, &login(address(number), EXPIRY, &permissions(0..1)));
    }
    world
}

#[test]
fn paging_through_1000_keys_survives_logins_and_revocations() {
    let mut world = with_1000_keys();
    let mut rng = fastrand::Rng::with_seed(1);
    let mut live: BTreeSet<_> = (0..1000).map(address).collect();
    let mut live_throughout = live.clone();
    let (mut seen, mut cursor) = (BTreeSet::new(), U256::ZERO);
    for newcomer in 1000.. {
        let limit = rng.usize(1..40);
        let (signers, next) = world.page(IDENTITY, cursor, limit);
        assert!(signers.len() <= limit);
        assert!(signers.iter().all(|signer| live.contains(signer) && seen.insert(*signer)));
        if next.is_zero() {
            break;
        }
        cursor = next;
        // The key at the cursor is among those revoked.
        let at_cursor = world.page(IDENTITY, cursor, 1).0;
        for signer in at_cursor.into_iter().chain([address(rng.u32(..1000))]) {
            world.send(IDENTITY, &revoke_key(signer));
            live.remove(&signer);
            live_throughout.remove(&signer);
        }
        for signer in [address(newcomer), address(rng.u32(..1000))] {
            world.send(IDENTITY, &login(signer, EXPIRY, &permissions(1..2)));
            live.insert(signer);
        }
    }
    assert!(live_throughout.len() > 800 && seen.is_superset(&live_throughout));

    let (signers, _) = world.page(IDENTITY, U256::ZERO, usize::MAX);
    assert_eq!(signers.len(), live.len());
    world.send(IDENTITY, &revokeKeysCall { signers, origin: ORIGIN.into() });
    assert_eq!(world.page(IDENTITY, U256::ZERO, usize::MAX), (vec![], U256::ZERO));
}

#[test]
fn a_check_costs_the_same_whatever_is_stored() {
    let check = expiry_of(IDENTITY, address(0), permissions(0..1)[0]);
    let mut small = World::stylus();
    small.send(IDENTITY, &login(address(0), EXPIRY, &permissions(0..1)));
    let mut large = with_1000_keys();
    large.send(IDENTITY, &login(address(0), EXPIRY, &permissions(0..1024)));
    assert_eq!(small.send(STRANGER, &check), large.send(STRANGER, &check));
}
