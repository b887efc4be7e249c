//! Through a front whose program is stopped, while activation is paused.

use alloy::primitives::{Address, U256};
use session_key_client::{
    Error, Expiry, Keys, SignedLogins,
    fwss::{self, ADD_PIECES},
};

use crate::{
    assert_fails,
    many_keys::{self, LONG_AGO},
    signed::sign_login,
    support::*,
};

/// Keys with a shared list, with entries of their own, with stale entries, and with nothing left.
async fn front_with_keys() -> Net {
    let net = Net::front().await;
    let registry = net.registry();
    registry.login_with_signature(&sign_login(&net, key(1), U256::ZERO).await).await.unwrap();
    registry.cancel_signed_logins().await.unwrap();
    net.login(key(1), &permissions(0..3)).await;
    registry.revoke(key(1), &permissions(0..2), "").await.unwrap();
    net.login(key(1), &permissions(1..2)).await;
    net.login(key(2), fwss::ALL).await;
    registry.revoke_key(key(2), "").await.unwrap();
    net.login(Address::ZERO, fwss::ALL).await;
    registry.login(key(3), LONG_AGO, fwss::ALL, "").await.unwrap();
    net
}

#[tokio::test]
async fn reads_give_what_the_program_gave() {
    let net = front_with_keys().await;
    let (gateway, wallet) = (net.gateway(), net.identity);
    let registry = net.registry_through(&gateway.url);
    let read = async || {
        let first = registry.session_keys_of(wallet, U256::ZERO, 2).await.unwrap();
        (
            registry.held_keys(wallet).await.unwrap().keys,
            registry.session_keys_of(wallet, first.next.unwrap(), 2).await.unwrap(),
            registry.authorizations(wallet, key(1)).await.unwrap(),
            registry.nonces(wallet, key(1)).await.unwrap(),
            registry.is_authorized(wallet, key(1), ADD_PIECES).await.unwrap(),
        )
    };
    let running = read().await;
    net.stop_and_pause().await;
    assert_eq!(read().await, running);
    gateway.on("eth_getLogs", usize::MAX, Action::Refuse("limited to a 10,000 range"));
    assert_eq!(read().await, running);
    assert_fails!(
        registry.require_authorized(wallet, key(3), ADD_PIECES).await,
        Error::Expired { .. }
    );
    assert_fails!(
        registry.session_keys_of(wallet, U256::ONE, 1).await,
        Error::InvalidCursor { .. }
    );
}

#[tokio::test]
async fn keys_are_revoked_and_a_login_says_why_it_fails() {
    let net = front_with_keys().await;
    let (registry, wallet) = (net.registry(), net.identity);
    net.stop_and_pause().await;
    assert_fails!(
        registry.login(key(4), Expiry::NEVER, fwss::ALL, "").await,
        Error::InactiveBehindFront { activation_paused: true, .. }
    );
    registry.revoke_key(key(1), "").await.unwrap();
    assert_eq!(registry.grants_of(wallet, key(1)).await.unwrap(), []);
    let done = registry.revoke_many(wallet, &Keys::All, "", |_, _| ()).await.unwrap();
    assert_eq!(done.signers, [Address::ZERO, key(3)]);
    assert_eq!(done.signed_logins, SignedLogins::ProgramStopped);

    net.restart().await;
    assert!(registry.session_keys(wallet).await.unwrap().is_empty());
    assert_eq!(registry.nonces(wallet, key(1)).await.unwrap().revocation, U256::from(2));
}

#[tokio::test]
async fn listing_takes_no_round_trip_for_each_key() {
    let net = Net::front().await;
    many_keys::log_in(&net, 0..100, Expiry::NEVER, &[ADD_PIECES]).await;
    net.stop_and_pause().await;
    let gateway = net.gateway();
    let page = net.registry_through(&gateway.url).held_keys(net.identity).await.unwrap();
    assert_eq!(page.keys.len(), 100);
    assert!(gateway.round_trips() <= 30, "{}", gateway.round_trips());
}
