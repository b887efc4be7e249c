//! Signed calls from ordinary accounts, with messages hashed and signed by alloy. The front and the
//! mock get every call too.

use alloy::{
    primitives::{Address, Bytes, Signature, U256, uint},
    signers::local::PrivateKeySigner,
    sol_types::SolCall,
};
use registry_harness::{
    EXPIRY, Event, KEY, NOW, ORIGIN, STRANGER, World,
    abi::*,
    permissions,
    signing::{self, Login, RevokeKey, sign, wallet},
};

const CURVE_ORDER: U256 =
    uint!(0xfffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141_U256);

pub(crate) fn invalid(identity: Address, nonce: u64) -> InvalidSignature {
    InvalidSignature { identity, nonce: U256::from(nonce) }
}

/// A new registry, an identity, and a good login for it that is not signed yet.
fn start() -> (World, PrivateKeySigner, Login) {
    let (world, owner) = (World::mirrored(), wallet(0));
    let message = world.login_message(owner.address(), KEY);
    (world, owner, message)
}

#[test]
fn anyone_may_send_a_signed_login_once() {
    let (mut world, owner, message) = start();
    let call = message.signed(&owner, &world.domain());
    let outcome = world.send(STRANGER, &call);
    let expected =
        Event::updates(owner.address(), KEY, EXPIRY, &permissions(0..4), ORIGIN.as_bytes());
    assert_eq!(Event::all(&outcome), expected);
    assert_eq!(world.held(owner.address(), KEY), permissions(0..4));
    assert!(world.held(STRANGER, KEY).is_empty());
    world.refuses(STRANGER, &call, &invalid(owner.address(), 1));
}

#[test]
fn a_signed_revocation_is_not_replayed_on_a_later_login() {
    let (mut world, owner, _) = start();
    let identity = owner.address();
    let call = world.revocation_message(identity, KEY).signed(&owner, &world.domain());
    assert_eq!(Event::all(&world.send(STRANGER, &call)), [Event::Revoked(identity, KEY)]);
    world.send(identity, &login(KEY, EXPIRY, &permissions(0..1)));
    world.refuses(STRANGER, &call, &invalid(identity, 1));
}

#[test]
fn a_signature_for_another_chain_or_registry_is_refused() {
    let (mut world, owner, message) = start();
    let revocation = world.revocation_message(owner.address(), KEY);
    for domain in [signing::domain(42_161, world.registry), signing::domain(412_346, STRANGER)] {
        world.refuses(STRANGER, &message.signed(&owner, &domain), &invalid(owner.address(), 0));
        world.refuses(STRANGER, &revocation.signed(&owner, &domain), &invalid(owner.address(), 0));
    }
}

#[test]
fn every_field_is_covered_by_the_signature() {
    let (mut world, owner, message) = start();
    let edits: [fn(&mut Login); 6] = [
        |login| login.identity = STRANGER,
        |login| login.signer = STRANGER,
        |login| login.expiry = U256::MAX,
        |login| login.permissions.reverse(),
        |login| login.origin.push('!'),
        |login| login.deadline = U256::MAX,
    ];
    for edit in edits {
        let mut edited = message.clone();
        edit(&mut edited);
        let call = edited.call(sign(&owner, &world.domain(), &message));
        world.refuses(STRANGER, &call, &invalid(edited.identity, 0));
    }
}

#[test]
fn a_signature_is_good_through_its_deadline_and_no_longer() {
    let (mut world, owner, message) = start();
    let (deadline, domain) = (U256::from(NOW), world.domain());
    let login = Login { deadline, ..message }.signed(&owner, &domain);
    let revocation = RevokeKey { deadline, ..world.revocation_message(owner.address(), KEY) }
        .signed(&owner, &domain);

    let mut late = world.clone();
    late.set_time(NOW + 1);
    late.refuses(STRANGER, &login, &SignatureExpired { deadline });
    late.refuses(STRANGER, &revocation, &SignatureExpired { deadline });
    world.send(STRANGER, &login);
    world.send(STRANGER, &revocation);
}

#[test]
fn the_short_form_is_accepted_with_either_parity() {
    let (mut world, owner, _) = start();
    let mut parities = [0, 0];
    for _ in 0..12 {
        let message = world.login_message(owner.address(), KEY);
        let signature = Signature::from_raw(&sign(&owner, &world.domain(), &message)).unwrap();
        world.send(STRANGER, &message.call(signature.as_erc2098().into()));
        parities[usize::from(signature.v())] += 1;
    }
    assert!(!parities.contains(&0));
}

#[test]
fn high_s_a_wrong_length_and_a_bare_parity_are_refused() {
    let (mut world, owner, message) = start();
    let good = sign(&owner, &world.domain(), &message);
    let parts = Signature::from_raw(&good).unwrap();
    let high_s = Signature::new(parts.r(), CURVE_ORDER - parts.s(), !parts.v());
    let bad = [
        high_s.as_bytes().to_vec(),
        [&good[..64], &[u8::from(parts.v())]].concat(),
        [&good[..], &[0]].concat(),
        good[..63].to_vec(),
        good[..31].to_vec(),
        Vec::new(),
    ];
    for signature in bad {
        world.refuses(STRANGER, &message.call(signature.into()), &invalid(owner.address(), 0));
    }
}

#[test]
fn nobody_signs_for_the_zero_address_or_a_precompile() {
    let mut world = World::mirrored();
    let unrecoverable: Bytes = [&[0; 64][..], &[27]].concat().into();
    for identity in (0..=10).map(Address::with_last_byte) {
        for signature in [unrecoverable.clone(), Bytes::new(), [0; 64].into()] {
            let login = world.login_message(identity, KEY).call(signature.clone());
            world.refuses(STRANGER, &login, &invalid(identity, 0));
            let revocation = world.revocation_message(identity, Address::ZERO).call(signature);
            world.refuses(STRANGER, &revocation, &invalid(identity, 0));
        }
    }
}

#[test]
fn every_kind_of_revocation_voids_the_logins_signed_before_it_even_nonces_ahead() {
    let (mut start, owner, key) = (World::mirrored(), wallet(0), wallet(1));
    let (identity, signer, domain) = (owner.address(), key.address(), start.domain());
    start.send(identity, &login(signer, EXPIRY, &permissions(0..2)));
    let earlier = start.login_message(identity, signer);
    let revocation = start.revocation_message(identity, signer);
    let revocations = [
        (identity, revoke(signer, &permissions(0..1)).abi_encode()),
        (identity, revoke(signer, &[]).abi_encode()),
        (identity, login(signer, U256::ZERO, &permissions(5..6)).abi_encode()),
        (identity, revoke_key(signer).abi_encode()),
        (identity, revokeKeysCall { signers: vec![signer], origin: ORIGIN.into() }.abi_encode()),
        (signer, renounce(identity).abi_encode()),
        (STRANGER, revocation.signed(&owner, &domain).abi_encode()),
        (STRANGER, revocation.signed(&key, &domain).abi_encode()),
        (
            STRANGER,
            Login { expiry: U256::ZERO, ..earlier.clone() }.signed(&owner, &domain).abi_encode(),
        ),
    ];
    for (from, data) in revocations {
        let mut world = start.clone();
        assert!(world.mine(&world.tx(from, data)).success);
        let refusal = InvalidSignature { identity, nonce: U256::ONE << 128 };
        for nonce in [0, 1, 2, u64::MAX].map(U256::from) {
            let ahead = Login { nonce, ..earlier.clone() };
            world.refuses(STRANGER, &ahead.signed(&owner, &domain), &refusal);
        }
        world.send(STRANGER, &world.login_message(identity, signer).signed(&owner, &domain));
    }
}

#[test]
fn cancelling_voids_signed_logins_for_any_key_and_leaves_grants_and_signed_revocations() {
    let (mut world, owner, message) = start();
    let (identity, domain) = (owner.address(), world.domain());
    world.send(identity, &login(KEY, EXPIRY, &permissions(0..1)));
    let revocation = world.revocation_message(identity, KEY).signed(&owner, &domain);
    let outcome = world.send(identity, &cancelSignedLoginsCall);
    assert_eq!(Event::all(&outcome), [Event::Cancelled(identity)]);

    let refusal = InvalidSignature { identity, nonce: U256::from(NOW) << 192 };
    for signer in [KEY, STRANGER] {
        for nonce in [U256::ZERO, U256::ONE, U256::ONE << 128, U256::ONE << 192] {
            let unsent = Login { signer, nonce, ..message.clone() };
            world.refuses(STRANGER, &unsent.signed(&owner, &domain), &refusal);
        }
    }
    assert_eq!(world.held(identity, KEY), permissions(0..1));
    world.send(STRANGER, &revocation);
    world.send(STRANGER, &world.login_message(identity, KEY).signed(&owner, &domain));
}

#[test]
fn a_login_does_not_void_a_signed_revocation() {
    let (mut world, owner, message) = start();
    let revocation = world.revocation_message(owner.address(), KEY);
    world.send(STRANGER, &message.signed(&owner, &world.domain()));
    world.send(owner.address(), &login(KEY, EXPIRY, &permissions(4..6)));
    world.send(STRANGER, &revocation.signed(&owner, &world.domain()));
    assert!(world.held(owner.address(), KEY).is_empty());
}

#[test]
fn a_key_signs_away_only_what_it_holds_and_never_a_login() {
    let (mut world, key) = (World::mirrored(), wallet(1));
    let (identity, signer, domain) = (STRANGER, key.address(), world.domain());
    let call = world.revocation_message(identity, signer).signed(&key, &domain);
    world.refuses(signer, &call, &NothingToRenounce { identity, signer });

    world.send(identity, &login(signer, EXPIRY, &permissions(0..1)));
    world.refuses(
        signer,
        &world.login_message(identity, signer).signed(&key, &domain),
        &invalid(identity, 0),
    );
    world.refuses(
        signer,
        &world.revocation_message(identity, KEY).signed(&key, &domain),
        &invalid(identity, 0),
    );
    world.send(KEY, &call);
    assert!(world.held(identity, signer).is_empty());
}
