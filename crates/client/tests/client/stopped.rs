//! Through a front whose program is stopped, while activation is paused.

use alloy::primitives::{Address, Bytes, U256};
use serde_json::Value;
use session_key_client::{
    Error, Expiry, Keys, SignedLogins,
    fwss::{self, ADD_PIECES},
    program::Code,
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
    transact_call(&net, registry.calls().login(key(3), LONG_AGO, fwss::ALL, "")).await;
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
    let nonce = registry.nonces(wallet, key(5)).await.unwrap().login;
    let unsent = sign_login(&net, key(5), nonce).await;
    net.stop_and_pause().await;
    assert_fails!(
        registry.login(key(4), Expiry::NEVER, fwss::ALL, "").await,
        Error::InactiveBehindFront { activation_paused: true, .. }
    );
    registry.revoke_key(key(1), "").await.unwrap();
    assert_eq!(registry.grants_of(wallet, key(1)).await.unwrap(), []);
    let done = registry.revoke_many(wallet, &Keys::All, "", |_, _| ()).await.unwrap();
    assert_eq!(done.signers, [Address::ZERO, key(3)]);
    assert_eq!(done.signed_logins, SignedLogins::Cancelled);

    net.restart().await;
    assert_fails!(registry.login_with_signature(&unsent).await, Error::WrongNonce { .. });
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

#[tokio::test]
async fn earlier_releases_say_what_became_of_signed_logins() {
    let fixture = |path: &str| std::fs::read(format!("{ROOT}/tests/fixtures/{path}")).unwrap();
    let front: Value = serde_json::from_slice(&fixture("release-2/front.json")).unwrap();
    let front: Bytes = front["initCode"].as_str().unwrap().parse().unwrap();
    use SignedLogins::{Cancelled, ProgramStopped, Unsupported};
    for (release, running, stopped) in
        [(1, Unsupported, Unsupported), (2, Cancelled, ProgramStopped)]
    {
        let wasm = fixture(&format!("release-{release}/session_key_registry.wasm"));
        let net = Net::empty(Default::default()).await;
        let mut net = net.with_code(&Code::from_wasm(&wasm).unwrap()).await;
        let bare = net.registry();
        net.address = net.create([&front[..], &net.address.into_word()[..]].concat().into()).await;
        let (fronted, wallet) = (net.registry(), net.identity);
        for registry in [&bare, &fronted] {
            let done = registry.revoke_many(wallet, &Keys::All, "", |_, _| ()).await.unwrap();
            assert_eq!(done.signed_logins, running);
        }

        net.login(key(1), fwss::ALL).await;
        net.stop_and_pause().await;
        let done = fronted.revoke_many(wallet, &Keys::All, "", |_, _| ()).await.unwrap();
        assert_eq!((done.signers, done.signed_logins), (vec![key(1)], stopped));
        let cancelled = fronted.cancel_signed_logins().await;
        match stopped {
            Unsupported => assert_fails!(cancelled, Error::MissingFunction { .. }),
            _ => assert_fails!(cancelled, Error::InactiveBehindFront { .. }),
        }
        assert_fails!(bare.revoke_all(wallet, "", |_, _| ()).await, Error::Inactive { .. });
    }
}

#[tokio::test]
async fn a_stop_in_the_middle_of_a_revocation_sends_the_rest_through_the_front() {
    let net = front_with_keys().await;
    let gateway = net.gateway();
    let mut chain = Some(gateway.clone());
    gateway.script(move |method, _| {
        if let Some(chain) = chain.take_if(|_| method == "eth_estimateGas") {
            chain.truth("devnet_bumpStylusVersion", serde_json::json!([]));
            chain.mine(1);
        }
        Action::Pass
    });
    let registry = net.registry_through(&gateway.url);
    let done = registry.revoke_many(net.identity, &Keys::All, "", |_, _| ()).await.unwrap();
    assert_eq!((done.receipts.len(), done.signed_logins), (4, SignedLogins::Cancelled));
    assert!(registry.session_keys(net.identity).await.unwrap().is_empty());
}
