//! Signed calls, with the `ecrecover` precompile mocked.

use alloy_primitives::{Address, B256, Bytes, U256, uint};
use alloy_sol_types::{Eip712Domain, SolError, SolStruct, sol};

use crate::registry::*;

sol! {
    struct Login {
        address identity;
        address signer;
        uint256 expiry;
        bytes32[] permissions;
        string origin;
        uint256 nonce;
        uint256 deadline;
    }
    struct RevokeKey { address identity; address signer; string origin; uint256 nonce; uint256 deadline; }
}

const CURVE_ORDER: U256 =
    uint!(0xfffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141_U256);
const R: B256 = B256::repeat_byte(0x11);
/// As an author: the identity, but recovery fails on exactly the right digest, `v`, `r` and `s`.
const UNLESS_RIGHT: Address = Address::repeat_byte(0xee);

fn domain(registry: &Registry) -> Eip712Domain {
    let told = registry.view(&eip712DomainCall);
    let (name, version) = (told.name.into(), told.version.into());
    Eip712Domain::new(
        Some(name),
        Some(version),
        Some(told.chainId),
        Some(told.verifyingContract),
        None,
    )
}

/// A signature with this `s` that recovers to `author`.
///
/// `TestVM` answers any unmocked call with the last mock's data, so it recovers for every message.
/// A test that must know what was asked passes `UNLESS_RIGHT`.
fn sign(registry: &Registry, author: Address, message: &impl SolStruct, s: U256) -> Bytes {
    let digest = message.eip712_signing_hash(&domain(registry));
    let question = [digest, B256::with_last_byte(28), R, s.into()].concat();
    let answer = match author {
        UNLESS_RIGHT => Err(IDENTITY.into_word().to_vec()),
        _ => Ok(author.into_word().to_vec()),
    };
    registry.vm.mock_static_call(Address::with_last_byte(1), question, answer);
    [&R[..], &s.to_be_bytes::<32>(), &[28]].concat().into()
}

fn login(registry: &Registry, author: Address, expiry: u64, s: U256) -> loginWithSignatureCall {
    let (identity, signer, deadline) = (IDENTITY, KEY, U256::from(NOW));
    let (expiry, nonce) = (U256::from(expiry), registry.nonces().0);
    let message = Login {
        identity,
        signer,
        expiry,
        permissions: list([1]),
        origin: ORIGIN.into(),
        nonce,
        deadline,
    };
    let signature = sign(registry, author, &message, s);
    let Login { permissions, origin, .. } = message;
    loginWithSignatureCall { identity, signer, expiry, permissions, origin, deadline, signature }
}

fn revocation(registry: &Registry, author: Address) -> revokeKeyWithSignatureCall {
    let (identity, signer, deadline) = (IDENTITY, KEY, U256::from(NOW));
    let message =
        RevokeKey { identity, signer, origin: ORIGIN.into(), nonce: registry.nonces().1, deadline };
    let signature = sign(registry, author, &message, U256::ONE);
    revokeKeyWithSignatureCall { identity, signer, origin: message.origin, deadline, signature }
}

fn relayed() -> Registry {
    let registry = Registry::new();
    registry.vm.set_sender(OTHER);
    registry
}

fn invalid<T>(nonce: u64) -> Result<T, Vec<u8>> {
    Err(InvalidSignature { identity: IDENTITY, nonce: U256::from(nonce) }.abi_encode())
}

#[test]
fn the_domain_follows_the_chain_and_the_address() {
    let registry = Registry::new();
    registry.vm.set_chain_id(7);
    registry.vm.set_contract_address(OTHER);
    let told = registry.view(&eip712DomainCall);
    assert_eq!((&told.name[..], &told.version[..]), ("SessionKeyRegistry", "1"));
    assert_eq!((told.chainId, told.verifyingContract), (U256::from(7), OTHER));
    assert_eq!((told.fields.0, told.salt, told.extensions), ([0x0f], B256::ZERO, vec![]));
}

#[test]
fn each_signed_call_moves_its_own_part_of_the_nonces() {
    let registry = relayed();
    assert_eq!(registry.send(&login(&registry, IDENTITY, 5, U256::ONE)), Ok(updated(5, list([1]))));
    assert_eq!(registry.nonces(), nonces(0, 0, 1));
    assert_eq!(
        registry.send(&revocation(&registry, IDENTITY)),
        Ok([updated(0, list([1])), revoked()].concat())
    );
    assert_eq!(registry.nonces(), nonces(0, 1, 1));
    assert_eq!(registry.send(&login(&registry, IDENTITY, 0, U256::ONE)), Ok(updated(0, list([1]))));
    assert_eq!(registry.nonces(), nonces(0, 2, 1));
}

#[test]
fn cancelling_moves_the_callers_epoch_to_the_time_and_always_forward() {
    let registry = relayed();
    registry.send(&login(&registry, IDENTITY, 5, U256::ONE)).unwrap();
    registry.send(&cancelSignedLoginsCall).unwrap();
    assert_eq!(registry.nonces(), nonces(0, 0, 1));

    registry.vm.set_sender(IDENTITY);
    registry.revoke(KEY, list([2]));
    for (now, epoch) in [(NOW, NOW), (NOW, NOW + 1), (NOW + 1, NOW + 2), (NOW + 9, NOW + 9)] {
        registry.vm.set_block_timestamp(now);
        let logs = registry.send(&cancelSignedLoginsCall).unwrap();
        assert_eq!(logs, [log(&SignedLoginsCancelled { identity: IDENTITY })]);
        assert_eq!(registry.nonces(), nonces(epoch, 1, 1));
    }
    assert_eq!(registry.held(KEY), list([1]));
}

#[test]
fn a_key_may_sign_its_revocation_but_not_its_login() {
    let registry = relayed();
    assert_eq!(registry.send(&login(&registry, KEY, 5, U256::ONE)), invalid(0));
    registry.send(&login(&registry, IDENTITY, 5, U256::ONE)).unwrap();
    assert_eq!(registry.send(&revocation(&registry, OTHER)), invalid(0));
    registry.send(&revocation(&registry, KEY)).unwrap();
    let nothing = NothingToRenounce { identity: IDENTITY, signer: KEY };
    assert_eq!(registry.send(&revocation(&registry, KEY)), Err(nothing.abi_encode()));
}

#[test]
fn a_signed_call_after_its_deadline_is_refused() {
    let registry = relayed();
    registry.vm.set_block_timestamp(NOW + 1);
    let late = Err(SignatureExpired { deadline: U256::from(NOW) }.abi_encode());
    assert_eq!(registry.send(&login(&registry, IDENTITY, 5, U256::ONE)), late);
    assert_eq!(registry.send(&revocation(&registry, IDENTITY)), late);
}

#[test]
fn s_may_be_half_the_curve_order_and_no_more() {
    let (registry, half) = (relayed(), CURVE_ORDER >> 1);
    assert_eq!(registry.send(&login(&registry, IDENTITY, 5, half + U256::ONE)), invalid(0));
    assert!(registry.send(&login(&registry, IDENTITY, 5, half)).is_ok());
}

#[test]
fn recovery_is_asked_about_the_digest_that_alloy_makes() {
    let registry = relayed();
    assert_eq!(registry.send(&revocation(&registry, UNLESS_RIGHT)), invalid(0));
    let call = login(&registry, UNLESS_RIGHT, 5, U256::ONE);
    assert_eq!(registry.send(&call), invalid(0));
    assert!(registry.send(&loginWithSignatureCall { origin: "other".into(), ..call }).is_ok());
}

#[test]
fn the_short_form_has_its_parity_in_the_top_bit_of_s() {
    let registry = relayed();
    let mut call = login(&registry, UNLESS_RIGHT, 5, U256::ONE);
    let mut short = call.signature[..64].to_vec();
    short[32] |= 0x80;
    call.signature = short.into();
    assert_eq!(registry.send(&call), invalid(0));
    assert!(registry.send(&loginWithSignatureCall { origin: "other".into(), ..call }).is_ok());
}
