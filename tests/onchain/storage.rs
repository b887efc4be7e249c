//! The storage format of `docs/storage.md`, slot by slot. It is final: these must never change.

use std::collections::BTreeMap;

use alloy::{
    primitives::{Address, B256, U256, keccak256},
    sol_types::SolCall,
};
use registry_harness::{
    EXPIRY, IDENTITY, KEY, NOW, STRANGER, World, abi::*, permissions, signing::wallet,
};

/// The slot of `mapping[keys[0]][keys[1]]…`, for a mapping at slot `root`.
pub(crate) fn slot(root: u64, keys: &[B256]) -> U256 {
    let step = |slot: B256, key: &B256| keccak256([key.0, slot.0].concat());
    keys.iter().fold(word(root), step).into()
}

pub(crate) fn word(number: u64) -> B256 {
    U256::from(number).into()
}

pub(crate) fn link(signer: Address) -> U256 {
    (U256::ONE << 160) + U256::from_be_slice(&signer[..])
}

pub(crate) fn expiry_slot(identity: Address, signer: Address, permission: B256) -> U256 {
    slot(0, &[identity.into_word(), signer.into_word(), permission])
}

pub(crate) fn record(revocations: u64, list: u64, held: u64, own: u64, previous: U256) -> U256 {
    let fields = [(revocations, 0), (list, 40), (held, 72), (own, 83), (1, 94)];
    fields.iter().fold(previous << 95, |word, &(value, bit)| word + (U256::from(value) << bit))
}

#[test]
fn every_slot_is_where_the_format_says() {
    let (mut world, wallet) = (World::mirrored(), wallet(0));
    let identity = wallet.address();
    let [a, b, c] = permissions(0..3)[..] else { unreachable!() };
    let mut message = world.login_message(identity, KEY);
    message.permissions = vec![a, b, a];
    world.send(STRANGER, &message.signed(&wallet, &world.domain()));
    world.send(identity, &login(Address::ZERO, EXPIRY, &[a, b]));
    world.send(identity, &login(KEY, EXPIRY, &[c]));
    world.send(identity, &revoke(KEY, &[a]));
    world.send(identity, &cancelSignedLoginsCall);

    let (id, key, zero) = (identity.into_word(), KEY.into_word(), B256::ZERO);
    let list = slot(6, &[word(1)]);
    let items: U256 = keccak256(B256::from(list)).into();
    let expected = BTreeMap::from([
        (slot(0, &[id, key, b]), EXPIRY),
        (slot(0, &[id, key, c]), EXPIRY),
        (slot(0, &[id, zero, a]), EXPIRY),
        (slot(0, &[id, zero, b]), EXPIRY),
        (slot(1, &[id, key]), record(1, 1, 2, 1, U256::ZERO)),
        (slot(1, &[id, zero]), record(0, 1, 2, 0, link(KEY))),
        (slot(2, &[id]), link(Address::ZERO)),
        (slot(3, &[id, key, word(0)]), c.into()),
        (slot(4, &[]), U256::ONE),
        (slot(5, &[keccak256([a, b].concat())]), U256::ONE),
        (list, U256::from(2)),
        (items, a.into()),
        (items + U256::ONE, b.into()),
        (slot(7, &[id, key]), U256::ONE),
        (slot(8, &[id]), U256::from(NOW)),
    ]);
    assert_eq!(world.chain.storage(world.registry), expected);
}

#[test]
fn a_renewal_neither_reads_nor_writes_the_index() {
    let mut world = World::mirrored();
    world.send(IDENTITY, &login(KEY, EXPIRY, &permissions(0..4)));
    let renewal = world.tx(IDENTITY, login(KEY, U256::MAX, &permissions(0..4)).abi_encode());
    let calls = world.chain.profile(&renewal).unwrap().host_calls;
    assert_eq!((calls["storage_load_bytes32"].count, calls["storage_cache_bytes32"].count), (4, 4));
}

#[test]
fn keys_keep_their_own_lists_once_list_numbers_run_out() {
    let mut world = World::mirrored();
    world.chain.set_storage(world.registry, slot(4, &[]), U256::from(u32::MAX - 1));
    for (signer, list) in [(KEY, permissions(0..3)), (STRANGER, permissions(3..6))] {
        world.send(IDENTITY, &login(signer, EXPIRY, &list));
        assert_eq!(world.held(IDENTITY, signer), list);
    }
    let stored = |signer: Address| {
        world.chain.storage_at(world.registry, slot(1, &[IDENTITY.into_word(), signer.into_word()]))
    };
    assert_eq!(stored(KEY), record(0, u32::MAX.into(), 3, 0, U256::ZERO));
    assert_eq!(stored(STRANGER), record(0, 0, 3, 3, link(KEY)));
}

#[test]
fn a_full_revocation_count_refuses_no_revocation_and_spoils_no_neighbour() {
    let mut world = World::mirrored();
    world.send(IDENTITY, &login(KEY, EXPIRY, &permissions(0..2)));
    let at = slot(1, &[IDENTITY.into_word(), KEY.into_word()]);
    world.chain.set_storage(world.registry, at, record((1 << 40) - 1, 1, 2, 0, U256::ZERO));
    world.send(IDENTITY, &revoke(KEY, &permissions(0..1)));
    assert_eq!(world.chain.storage_at(world.registry, at), record(0, 1, 1, 0, U256::ZERO));
}
