//! The service's own rules, with no wasm and no node.

use alloy_primitives::{Address, U256, keccak256};
use alloy_sol_types::SolError;
use example_notes::{DeadlinePassed, Notes, SetNote};
use session_key_service::{PermissionNotGranted, testing::TestChain};
use stylus_sdk::prelude::*;

use crate::messages::*;

const WALLET: Address = Address::repeat_byte(0xaa);

/// A service, where account 1 is a key of `WALLET`.
fn start() -> (TestChain, Notes) {
    let chain = TestChain::new();
    let mut notes = Notes::from(&chain);
    notes.constructor(TestChain::REGISTRY);
    chain.login(WALLET, account(1).address(), U256::MAX, &[permission(chain.contract_address())]);
    (chain, notes)
}

#[test]
fn a_key_sets_the_note_and_a_stranger_does_not() {
    let (chain, mut notes) = start();
    let (key, stranger, hello) = (account(1), account(2), message(WALLET, "hello", 0));
    let mut send = |signer| {
        let signature = sign(signer, &hello, chain.chain_id(), chain.contract_address());
        notes.set_note(WALLET, "hello".into(), U256::MAX, signature)
    };
    let refusal = PermissionNotGranted {
        wallet: WALLET,
        key: stranger.address(),
        permission: permission(chain.contract_address()),
    };
    assert_eq!(send(&stranger), Err(refusal.abi_encode()));
    assert_eq!(send(&key), Ok(key.address()));
    assert_eq!(
        (notes.note_hash_of(WALLET), notes.nonce_of(WALLET)),
        (keccak256("hello"), U256::ONE)
    );
}

#[test]
fn a_signature_is_good_once_and_only_for_its_wallet_note_chain_and_service() {
    let (chain, mut notes) = start();
    let (key, other, hello) = (account(1), Address::repeat_byte(0xbb), message(WALLET, "hello", 0));
    chain.login(other, key.address(), U256::MAX, &[permission(chain.contract_address())]);
    let (id, service) = (chain.chain_id(), chain.contract_address());
    let mut passes = |wallet, note: &str, id, service| {
        notes.set_note(wallet, note.into(), U256::MAX, sign(&key, &hello, id, service)).is_ok()
    };
    assert!(!passes(other, "hello", id, service));
    assert!(!passes(WALLET, "goodbye", id, service));
    assert!(!passes(WALLET, "hello", id + 1, service));
    assert!(!passes(WALLET, "hello", id, other));
    assert!(passes(WALLET, "hello", id, service));
    assert!(!passes(WALLET, "hello", id, service));
}

#[test]
fn a_message_is_good_until_its_deadline() {
    let (chain, mut notes) = start();
    let (key, deadline) = (account(1), U256::from(100));
    let hello = SetNote { deadline, ..message(WALLET, "hello", 0) };
    let signature = sign(&key, &hello, chain.chain_id(), chain.contract_address());
    for (now, verdict) in
        [(101, Err(DeadlinePassed { deadline }.abi_encode())), (100, Ok(key.address()))]
    {
        chain.set_block_timestamp(now);
        assert_eq!(notes.set_note(WALLET, "hello".into(), deadline, signature.clone()), verdict);
    }
}

#[test]
fn a_grant_of_the_bare_type_or_for_another_service_does_not_count() {
    let (chain, mut notes) = start();
    let (signer, service) = (account(2), chain.contract_address());
    let key = signer.address();
    chain.login(WALLET, key, U256::MAX, &[type_hash(), permission(Address::repeat_byte(9))]);
    let signature = sign(&signer, &message(WALLET, "hello", 0), chain.chain_id(), service);
    let refusal = PermissionNotGranted { wallet: WALLET, key, permission: permission(service) };
    assert_eq!(
        notes.set_note(WALLET, "hello".into(), U256::MAX, signature),
        Err(refusal.abi_encode())
    );
}
