//! Logging in, checking and revoking.

use alloy_primitives::{Address, U256};
use alloy_sol_types::{Revert, SolCall, SolError};

use crate::registry::*;

fn expiries(registry: &Registry, numbers: impl IntoIterator<Item = u32>) -> Vec<u64> {
    let call =
        authorizationExpiriesCall { identity: IDENTITY, signer: KEY, permissions: list(numbers) };
    registry.view(&call).iter().map(U256::to).collect()
}

#[test]
fn a_login_sets_the_listed_permissions_and_leaves_the_others() {
    let registry = Registry::new();
    assert_eq!(registry.login(KEY, 5, list([1, 2, 1])), updated(5, list([1, 2, 1])));
    registry.login(KEY, 7, list([2, 3]));
    assert_eq!(expiries(&registry, 0..4), [0, 5, 7, 7]);
    assert_eq!(registry.nonces(), nonces(0, 0, 0));

    let expiry = |user, signer| {
        registry.view(&authorizationExpiryCall { user, signer, permission: permission(1) })
    };
    assert_eq!(
        [expiry(IDENTITY, KEY), expiry(OTHER, KEY), expiry(IDENTITY, OTHER)],
        [5, 0, 0].map(U256::from)
    );
}

#[test]
fn a_permission_is_valid_through_its_last_second() {
    let registry = Registry::new();
    registry.login(KEY, NOW, list([1]));
    let check = |number| {
        let (identity, signer, permission) = (IDENTITY, KEY, permission(number));
        let required =
            registry.call(requireAuthorizedCall { identity, signer, permission }.abi_encode());
        assert_eq!(
            registry.view(&isAuthorizedCall { identity, signer, permission }),
            required.is_ok()
        );
        required.err().map(|data| Revert::abi_decode(&data).unwrap().reason)
    };
    assert_eq!(check(1), None);
    registry.vm.set_block_timestamp(NOW + 1);
    assert_eq!(check(1).unwrap(), "Session key expired");
    registry.vm.set_block_timestamp(0);
    assert_eq!(check(2).unwrap(), "Permission not granted");
}

#[test]
fn authorizations_gives_what_is_valid_and_its_earliest_expiry() {
    let registry = Registry::new();
    let read = || {
        let found = registry.view(&authorizationsCall { identity: IDENTITY, signer: KEY });
        (found.identity, found.sessionKeyAddress, found.permissions, found.expiry.to::<u64>())
    };
    registry.login(KEY, NOW - 1, list([1]));
    assert_eq!(read(), (Address::ZERO, Address::ZERO, vec![], 0));
    for (number, expiry) in [(2, NOW + 9), (3, NOW), (4, NOW + 5)] {
        registry.login(KEY, expiry, list([number]));
    }
    assert_eq!(read(), (IDENTITY, KEY, list(2..5), NOW));
}

#[test]
fn only_losing_the_last_permission_is_logged_as_revoked() {
    let registry = Registry::new();
    registry.login(KEY, 5, list([1, 2]));
    assert_eq!(registry.revoke(KEY, list([1, 1, 3])), updated(0, list([1, 1, 3])));
    assert_eq!(registry.login(KEY, 0, list([2])), [updated(0, list([2])), revoked()].concat());
    assert_eq!(registry.revoke(KEY, list([2])), updated(0, list([2])));
    assert_eq!(expiries(&registry, 1..3), [0, 0]);
    assert_eq!(registry.nonces(), nonces(0, 3, 0));
}

#[test]
fn revoke_key_reports_what_it_cleared() {
    let registry = Registry::new();
    registry.login(KEY, 5, list([1, 2]));
    registry.login(KEY, 6, list([3]));
    registry.revoke(KEY, list([2]));
    let call = revokeKeyCall { signer: KEY, origin: ORIGIN.into() };
    assert_eq!(registry.send(&call), Ok([updated(0, list([1, 3])), revoked()].concat()));
    assert_eq!(expiries(&registry, 1..4), [0, 0, 0]);
    assert_eq!(registry.send(&call), Ok(revoked()));
}

#[test]
fn revoke_keys_takes_each_listed_key_and_no_other() {
    let registry = Registry::new();
    let keys = [KEY, OTHER, Address::ZERO];
    for key in keys {
        registry.login(key, 5, list([1]));
    }
    registry
        .send(&revokeKeysCall { signers: vec![KEY, Address::ZERO], origin: ORIGIN.into() })
        .unwrap();
    assert_eq!(keys.map(|key| registry.held(key).len()), [0, 1, 0]);
}

#[test]
fn a_key_renounces_only_when_it_holds_something() {
    let registry = Registry::new();
    registry.login(KEY, 5, list([1]));
    registry.vm.set_sender(KEY);
    let call = renounceCall { identity: IDENTITY, origin: ORIGIN.into() };
    assert_eq!(registry.send(&call), Ok([updated(0, list([1])), revoked()].concat()));
    assert_eq!(
        registry.send(&call),
        Err(NothingToRenounce { identity: IDENTITY, signer: KEY }.abi_encode())
    );
}

#[test]
fn an_origin_need_not_be_utf8() {
    let registry = Registry::new();
    let mut calldata =
        revokeCall { signer: KEY, permissions: vec![], origin: "?".into() }.abi_encode();
    let origin = calldata.len() - 32;
    calldata[origin] = 0xff;
    assert_eq!(registry.call(calldata.clone()), Ok(vec![]));
    assert!(registry.vm.get_emitted_logs()[0].1.ends_with(&calldata[origin..]));
}

#[test]
fn only_login_and_fund_takes_ether_and_it_passes_a_refusal_up() {
    let (registry, value) = (Registry::new(), U256::from(9));
    registry.vm.set_value(value);
    assert_eq!(registry.send(&revokeKeyCall { signer: KEY, origin: ORIGIN.into() }), Err(vec![]));

    let call = loginAndFundCall {
        signer: KEY,
        expiry: U256::from(5),
        permissions: list([1]),
        origin: ORIGIN.into(),
    };
    assert_eq!(registry.send(&call), Ok(updated(5, list([1]))));
    registry.vm.mock_call(KEY, vec![], value, Err(vec![0xde, 0xad]));
    assert_eq!(registry.send(&call), Err(vec![0xde, 0xad]));
}
