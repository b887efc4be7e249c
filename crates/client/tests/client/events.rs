use alloy::{
    network::TransactionBuilder,
    primitives::{Address, B256, Bytes, U256},
    rpc::types::TransactionRequest,
    sol_types::{SolCall, SolValue},
};
use session_key_client::{
    Activity, Change, Error, Event, EventFilter, Expiry, Registry,
    abi::ISessionKeyRegistry::loginCall, fwss,
};
use stylus_devnet::Config;

use crate::{assert_fails, support::*};

const EVERYONE: EventFilter = EventFilter { identity: None, signer: None };

pub(crate) fn signers(events: &[Event]) -> Vec<Address> {
    events.iter().map(|event| event.signer).collect()
}

#[tokio::test]
async fn history_filters_by_wallet_key_and_block() {
    let net = Net::devnet().await;
    let registry = net.registry();
    let first = registry.login(key(1), Expiry::NEVER, fwss::ALL, "").await.unwrap().block;
    Registry::new(net.address, connect(&net.url, &owner())).revoke_key(key(2), "").await.unwrap();
    let revocation = registry.revoke_key(key(1), "").await.unwrap();

    let read =
        async |filter, blocks| signers(&registry.history(filter, blocks, |_, _| ()).await.unwrap());
    assert_eq!(read(EVERYONE, 0..u64::MAX).await, [key(1), key(2), key(1), key(1)]);
    assert_eq!(read(EVERYONE, first + 1..first + 2).await, [key(2)]);
    assert!(read(EVERYONE, 0..0).await.is_empty());
    assert_eq!(
        read(EventFilter { identity: Some(net.identity), signer: None }, 0..u64::MAX).await,
        [key(1); 3]
    );
    assert_eq!(
        read(EventFilter { identity: None, signer: Some(key(2)) }, 0..u64::MAX).await,
        [key(2)]
    );
    assert_eq!(
        registry.history(EVERYONE, revocation.block.., |_, _| ()).await.unwrap(),
        revocation.events
    );
}

#[tokio::test]
async fn history_is_whole_when_the_node_limits_the_range() {
    let limited = Config { max_log_range: Some(3), ..Config::default() };
    let net = Net::empty(limited).await.with_program().await;
    let keys: Vec<_> = (0..20).map(key).collect();
    for &signer in &keys {
        net.login(signer, fwss::ALL).await;
    }
    let mut progress = Vec::new();
    let events =
        net.registry().history(EVERYONE, .., |done, last| progress.push((done, last))).await;
    assert_eq!(signers(&events.unwrap()), keys);
    assert!(progress.len() >= 8 && progress.is_sorted(), "{progress:?}");
    assert_eq!(progress.last(), Some(&(23, 23)));
}

#[tokio::test]
async fn a_node_that_refuses_even_one_block_is_an_error() {
    let net = Net::devnet().await;
    let url = gateway::start(&net.url, |method, _| match method {
        "eth_getLogs" => Action::Refuse("logs are off"),
        _ => Action::Pass,
    });
    let registry = net.registry_through(&url);
    assert_fails!(registry.history(EVERYONE, .., |_, _| ()).await, error @ Error::Rpc(_) if error.to_string().contains("logs are off"));
}

#[tokio::test]
async fn an_origin_that_is_not_utf8_is_kept_and_shown_safely() {
    let net = Net::any().await;
    let registry = net.registry();
    let mut watcher = registry.watch(EVERYONE, None).await.unwrap();
    let raw = Bytes::from_static(b"caf\xc3\xa9\xff\x1b[0m");
    let arguments = (key(1), U256::MAX, vec![B256::ZERO], raw.clone()).abi_encode_params();
    let input = [&loginCall::SELECTOR[..], &arguments].concat();
    transact(&net.provider(), TransactionRequest::default().to(net.address).with_input(input))
        .await;

    let events = registry.history(EVERYONE, .., |_, _| ()).await.unwrap();
    assert_eq!(watcher.poll().await.unwrap(), events);
    let Change::Granted { origin, .. } = &events[0].change else { panic!("{events:?}") };
    assert_eq!((&origin.0, origin.to_string().as_str()), (&raw, r"café\xff\u{1b}[0m"));
}

#[tokio::test]
async fn cancellations_are_activity_and_no_keys_events() {
    let net = Net::devnet().await;
    let registry = net.registry();
    let filter = EventFilter { identity: Some(net.identity), signer: Some(key(1)) };
    let mut watcher = registry.watch_activity(filter, None).await.unwrap();
    let cancellation = registry.cancel_signed_logins().await.unwrap().cancellations.remove(0);
    let login =
        registry.login(key(1), Expiry::NEVER, fwss::ALL, "").await.unwrap().events.remove(0);
    assert_eq!(
        registry.history(filter, .., |_, _| ()).await.unwrap(),
        std::slice::from_ref(&login)
    );

    let both = [Activity::Cancellation(cancellation), Activity::Key(login)];
    assert_eq!(watcher.poll().await.unwrap(), both);
    let past = registry.read_activity(filter, ..).await.unwrap().next_events().await.unwrap();
    assert!(past.unwrap().into_iter().map(|timed| timed.event).eq(both));
}
