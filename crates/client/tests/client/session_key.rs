use std::time::Duration;

use alloy::{providers::DynProvider, signers::local::PrivateKeySigner};
use serde_json::json;
use session_key_client::{
    Error, Expiry, SessionKey,
    fwss::{self, ADD_PIECES, CREATE_DATA_SET},
};
use tokio::time::{sleep, timeout};

use crate::{assert_fails, support::*};

const INTERVAL: Duration = Duration::from_millis(20);

async fn syncs_and_watches(net: &Net) {
    let signer = PrivateKeySigner::random();
    let session =
        SessionKey::connect(net.registry(), net.identity, signer, fwss::ALL).await.unwrap();
    net.login(session.address(), fwss::ALL).await;
    assert_fails!(session.check(ADD_PIECES), Error::NotGranted { .. });
    session.sync().await.unwrap();
    assert_eq!(session.check(ADD_PIECES).unwrap(), Expiry::NEVER);

    net.registry().revoke(key(1), fwss::ALL, "").await.unwrap();
    assert!(timeout(INTERVAL * 10, session.watch(INTERVAL)).await.is_err(), "another key woke it");

    let registry = net.registry();
    let revocation = registry.revoke(session.address(), &[ADD_PIECES], "");
    let (watched, revoked) = tokio::join!(timeout(PATIENCE, session.watch(INTERVAL)), revocation);
    watched.unwrap().and(revoked).unwrap();
    assert_fails!(session.check(ADD_PIECES), Error::NotGranted { .. });
    assert_eq!(session.expiry(CREATE_DATA_SET), Expiry::NEVER);
}

#[tokio::test]
async fn it_syncs_and_watches_on_the_program() {
    syncs_and_watches(&Net::any().await).await;
}

#[tokio::test]
async fn it_syncs_and_watches_on_the_solidity_contract() {
    syncs_and_watches(&Net::solidity().await).await;
}

#[tokio::test]
async fn it_goes_by_the_chains_time_and_keeps_its_cache_when_a_sync_fails() {
    let net = Net::devnet().await;
    let (signer, expiry) = (PrivateKeySigner::random(), net.after(3600).await);
    net.registry().login(signer.address(), expiry, fwss::ALL, "").await.unwrap();
    net.wait(DAY).await;
    let session =
        SessionKey::connect(net.registry(), net.identity, signer, fwss::ALL).await.unwrap();
    assert_fails!(session.check(ADD_PIECES), Error::Expired { .. });

    net.rpc("devnet_bumpStylusVersion", json!([])).await;
    assert_fails!(session.sync().await, Error::Inactive { .. });
    assert_eq!(session.expiry(ADD_PIECES), expiry);
}

async fn granted_through_gateway(net: &Net) -> (Gateway, SessionKey<DynProvider>) {
    let (gateway, signer) = (net.gateway(), PrivateKeySigner::random());
    net.login(signer.address(), fwss::ALL).await;
    let registry = net.registry_through(&gateway.url).with_timeout(Duration::from_secs(1));
    (gateway, SessionKey::connect(registry, net.identity, signer, fwss::ALL).await.unwrap())
}

/// Runs beside a `watch` that must not end.
async fn until_stale(session: &SessionKey<DynProvider>) {
    while !matches!(session.check(ADD_PIECES), Err(Error::Stale { .. })) {
        sleep(INTERVAL).await;
    }
}

#[tokio::test]
async fn nothing_is_valid_during_an_outage_and_the_watcher_outlasts_it() {
    let net = Net::devnet().await;
    let (gateway, session) = granted_through_gateway(&net).await;
    gateway.script(|_, _| Action::Http(503, "down"));
    let outage = async {
        until_stale(&session).await;
        net.registry().revoke(session.address(), &[ADD_PIECES], "").await.unwrap();
        gateway.script(|_, _| Action::Pass);
    };
    let both = async { tokio::join!(session.watch(INTERVAL), outage).0 };
    timeout(PATIENCE, both).await.unwrap().unwrap();
    assert_fails!(session.check(ADD_PIECES), Error::NotGranted { .. });
    assert_eq!(session.check(CREATE_DATA_SET).unwrap(), Expiry::NEVER);
}

#[tokio::test]
async fn nothing_is_valid_once_a_watchers_sync_is_overdue() {
    let net = Net::devnet().await;
    let (gateway, signer) = (net.gateway(), PrivateKeySigner::random());
    net.login(signer.address(), fwss::ALL).await;
    let registry = net.registry_through(&gateway.url).with_timeout(PATIENCE * 2);
    let session = SessionKey::connect(registry, net.identity, signer, fwss::ALL).await.unwrap();
    gateway.script(|_, _| Action::Hang);
    tokio::select! {
        ended = session.watch(INTERVAL) => panic!("{ended:?}"),
        stale = timeout(PATIENCE, until_stale(&session)) => stale.unwrap(),
    }
    assert_fails!(session.check(ADD_PIECES), Error::Stale { .. });
}

#[tokio::test]
async fn a_node_that_is_behind_does_not_bring_a_revoked_key_back() {
    let net = Net::devnet().await;
    let (gateway, session) = granted_through_gateway(&net).await;
    net.registry().revoke_key(session.address(), "").await.unwrap();
    session.sync().await.unwrap();
    gateway.script(|_, _| Action::Behind(1));
    assert_fails!(session.sync().await, Error::Behind { .. });
    assert_fails!(session.check(ADD_PIECES), Error::NotGranted { .. });
}

#[tokio::test]
async fn a_login_that_is_undone_is_undone_in_the_cache() {
    let net = Net::devnet().await;
    let fork = net.gateway().fork();
    let (gateway, session) = granted_through_gateway(&net).await;
    session.check(ADD_PIECES).unwrap();
    gateway.reorganise(fork);
    let watching = tokio::spawn(async move { session.watch(INTERVAL).await.map(|()| session) });
    let session = timeout(PATIENCE, watching).await.unwrap().unwrap().unwrap();
    assert_fails!(session.check(ADD_PIECES), Error::NotGranted { .. });
}
