//! A P-256 key may sign its own revocation, and nothing else. The front and the mock get every call.

use alloy::primitives::{Address, U256, uint};
use registry_harness::{
    EXPIRY, IDENTITY, KEY, P256Key, STRANGER, World,
    abi::*,
    permissions,
    signing::{Signs, sign},
};

use crate::signatures::invalid;

const CURVE_ORDER: U256 =
    uint!(0xffffffff00000000ffffffffffffffffbce6faada7179e84f3b9cac2fc632551_U256);

fn with_a_key() -> (World, P256Key) {
    let (mut world, key) = (World::mirrored(), P256Key::new(0));
    world.send(IDENTITY, &login(key.address(), EXPIRY, &permissions(0..2)));
    (world, key)
}

#[test]
fn a_key_revokes_itself_once_and_only_while_it_holds_something() {
    let (mut world, key) = with_a_key();
    let (identity, signer) = (IDENTITY, key.address());
    let call = world.revocation_message(identity, signer).signed(&key, &world.domain());
    world.send(STRANGER, &call);
    assert!(world.held(identity, signer).is_empty());
    world.refuses(STRANGER, &call, &invalid(identity, 1));

    let again = world.revocation_message(identity, signer).signed(&key, &world.domain());
    world.refuses(STRANGER, &again, &NothingToRenounce { identity, signer });
}

#[test]
fn it_revokes_no_other_key() {
    let (mut world, key) = with_a_key();
    for other in [KEY, Address::ZERO, P256Key::new(1).address()] {
        world.send(IDENTITY, &login(other, EXPIRY, &permissions(0..1)));
        let call = world.revocation_message(IDENTITY, other).signed(&key, &world.domain());
        world.refuses(STRANGER, &call, &invalid(IDENTITY, 0));
    }
}

#[test]
fn it_never_signs_as_a_wallet() {
    let (mut world, wallet) = (World::mirrored(), P256Key::new(0));
    let (identity, domain) = (wallet.address(), world.domain());
    let grant = world.login_message(identity, KEY).signed(&wallet, &domain);
    world.refuses(STRANGER, &grant, &invalid(identity, 0));

    world.send(identity, &login(KEY, EXPIRY, &permissions(0..1)));
    let revocation = world.revocation_message(identity, KEY).signed(&wallet, &domain);
    world.refuses(STRANGER, &revocation, &invalid(identity, 0));
}

#[test]
fn a_high_s_a_changed_word_or_another_length_is_refused() {
    let (mut world, key) = with_a_key();
    let message = world.revocation_message(IDENTITY, key.address());
    let good = sign(&key, &world.domain(), &message).to_vec();
    let with_word =
        |at: usize, word: U256| [&good[..at], &word.to_be_bytes::<32>(), &good[at + 32..]].concat();
    let word = |at: usize| U256::from_be_slice(&good[at..at + 32]);

    let mut bad = vec![with_word(32, CURVE_ORDER - word(32)), good[..127].to_vec()];
    bad.extend([[&good[..], &[0]].concat(), [&good[..], &[0; 32]].concat()]);
    for at in [0, 32, 64, 96] {
        bad.extend([with_word(at, U256::ZERO), with_word(at, word(at) ^ U256::ONE)]);
    }
    for signature in bad {
        world.refuses(STRANGER, &message.call(signature.into()), &invalid(IDENTITY, 0));
    }
    world.send(STRANGER, &message.call(good.into()));
}
