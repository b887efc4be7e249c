//! Calldata that is huge or lies about its size.

use alloy::{primitives::U256, sol_types::SolCall};
use registry_harness::{EXPIRY, Event, IDENTITY, KEY, World, abi::*, permissions};

#[test]
fn a_length_that_lies_reverts_at_once_with_no_data() {
    let mut world = World::stylus();
    let list = permissions(0..1);
    // Each call with the words that hold a length.
    let calls = [
        (login(KEY, EXPIRY, &list).abi_encode(), vec![4, 6]),
        (revoke(KEY, &list).abi_encode(), vec![3, 5]),
        (
            authorizationExpiriesCall { identity: IDENTITY, signer: KEY, permissions: list }
                .abi_encode(),
            vec![3],
        ),
        (revokeKeysCall { signers: vec![KEY], origin: "x".into() }.abi_encode(), vec![2, 4]),
        (world.login_message(IDENTITY, KEY).call([1; 65].into()).abi_encode(), vec![7, 12, 14]),
        (world.revocation_message(IDENTITY, KEY).call([1; 65].into()).abi_encode(), vec![5, 7]),
    ];
    let powers = (10..256_usize).map(|bit| U256::ONE << bit);
    let lies: Vec<U256> =
        powers.flat_map(|power| [power, power - U256::ONE]).chain([U256::MAX]).collect();
    for (honest, words) in calls {
        for (word, lie) in words.iter().flat_map(|word| lies.iter().map(move |lie| (word, lie))) {
            let mut data = honest.clone();
            data[4 + 32 * word..][..32].copy_from_slice(&lie.to_be_bytes::<32>());
            let outcome = world.mine(&world.tx(IDENTITY, data));
            assert!(
                !outcome.success && outcome.output.is_empty(),
                "{lie} in word {word}: {outcome:?}"
            );
            assert!(outcome.gas_used < 31_000, "{lie} in word {word}: {outcome:?}");
        }
    }
}

#[test]
fn an_origin_of_a_megabyte_is_logged_whole() {
    let call = loginCall { origin: "o".repeat(1 << 20), ..login(KEY, EXPIRY, &permissions(0..1)) };
    let outcome = World::stylus().send(IDENTITY, &call);
    assert_eq!(
        Event::all(&outcome),
        Event::updates(IDENTITY, KEY, EXPIRY, &call.permissions, call.origin.as_bytes())
    );
}

#[test]
fn calldata_beyond_all_memory_fails_and_changes_nothing() {
    let mut world = World::stylus();
    for megabytes in [4, 9] {
        let call = loginCall {
            origin: "\0".repeat(megabytes << 20),
            ..login(KEY, EXPIRY, &permissions(0..1))
        };
        let outcome = world.mine(&world.tx(IDENTITY, call.abi_encode()));
        assert!(!outcome.success && outcome.output.is_empty());
        assert!(world.chain.storage(world.registry).is_empty());
    }
}
