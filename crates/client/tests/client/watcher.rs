//! New events, from nodes that fail, lag and reorganise.

use std::time::Duration;

use alloy::providers::DynProvider;
use session_key_client::{Error, EventFilter, Update, Watcher, fwss};
use stylus_devnet::Config;

use crate::{assert_fails, events::signers, support::*};

const EVERYONE: EventFilter = EventFilter { identity: None, signer: None };
const BRIEFLY: Duration = Duration::from_secs(1);

/// The number of each update's key, negative where it is undone.
async fn updates(watcher: &mut Watcher<'_, DynProvider>) -> Vec<i64> {
    let number = |signer| (1..10).find(|&n: &i64| key(n.unsigned_abs()) == signer).unwrap();
    let updates = watcher.updates().await.unwrap().into_iter().map(|update| match update {
        Update::New(timed) => number(timed.event.signer),
        Update::Undone(timed) => -number(timed.event.signer),
    });
    updates.collect()
}

#[tokio::test]
async fn it_gives_each_new_event_once_through_an_outage() {
    let net = Net::devnet().await;
    let gateway = net.gateway();
    net.login(key(0), fwss::ALL).await;
    let registry = net.registry_through(&gateway.url).with_timeout(BRIEFLY);
    let mut watcher = registry.watch(EVERYONE, None).await.unwrap();
    assert_eq!(watcher.poll().await.unwrap(), []);

    net.registry().revoke_keys(&[key(1), key(2)], "").await.unwrap();
    gateway.on("eth_getLogs", usize::MAX, Action::Http(503, "down"));
    assert_fails!(watcher.poll().await, Error::Rpc(_));
    net.login(key(3), fwss::ALL).await;
    gateway.script(|_, _| Action::Pass);
    assert_eq!(signers(&watcher.poll().await.unwrap()), [key(1), key(2), key(3)]);
    assert_eq!(watcher.poll().await.unwrap(), []);
}

#[tokio::test]
async fn logs_from_a_node_that_is_behind_come_late_and_once() {
    for (later_blocks, max_log_range) in [(3, None), (2_500, None), (30, Some(10))] {
        let config = Config { max_log_range, ..Config::default() };
        let net = Net::empty(config).await.with_program().await;
        let gateway = net.gateway();
        let registry = net.registry_through(&gateway.url).with_timeout(BRIEFLY);
        let mut watcher = registry.watch(EVERYONE, None).await.unwrap();
        net.login(key(1), fwss::ALL).await;
        gateway.mine(20);
        assert_eq!(updates(&mut watcher).await, [1]);

        gateway.freeze(&["eth_getLogs"]);
        net.login(key(2), fwss::ALL).await;
        gateway.mine(later_blocks);
        assert_eq!(watcher.updates().await.unwrap_or_default(), []);
        gateway.catch_up();
        net.login(key(3), fwss::ALL).await;
        assert_eq!(updates(&mut watcher).await, [2, 3]);

        gateway.script(|_, _| Action::Behind(2));
        assert_eq!(watcher.updates().await.unwrap_or_default(), []);
    }
}

#[tokio::test]
async fn it_undoes_what_a_reorganisation_removes() {
    let net = Net::devnet().await;
    let (gateway, registry) = (net.gateway(), net.registry());
    for later_blocks in [0, 2_500] {
        let mut watcher = registry.watch(EVERYONE, None).await.unwrap();
        net.login(key(1), fwss::ALL).await;
        let fork = gateway.fork();
        net.login(key(2), fwss::ALL).await;
        net.login(key(3), fwss::ALL).await;
        gateway.mine(later_blocks);
        assert_eq!(updates(&mut watcher).await, [1, 2, 3]);

        gateway.reorganise(fork);
        net.login(key(4), fwss::ALL).await;
        gateway.mine(later_blocks);
        assert_eq!(updates(&mut watcher).await, [-3, -2, 4]);
        assert_eq!(watcher.updates().await.unwrap(), []);
    }
}

#[tokio::test]
async fn an_event_that_only_moves_to_another_block_is_not_given_again() {
    let net = Net::devnet().await;
    let (gateway, registry) = (net.gateway(), net.registry());
    let mut watcher = registry.watch(EVERYONE, None).await.unwrap();
    let fork = gateway.fork();
    net.login(key(1), fwss::ALL).await;
    net.login(key(2), fwss::ALL).await;
    assert_eq!(signers(&watcher.poll().await.unwrap()), [key(1), key(2)]);
    gateway.resend(&gateway.reorganise(fork)[0]);
    net.login(key(3), fwss::ALL).await;
    assert_eq!(signers(&watcher.poll().await.unwrap()), [key(3)]);
}

#[tokio::test]
async fn a_reorganisation_in_the_middle_of_a_poll_is_waited_out() {
    let net = Net::devnet().await;
    let gateway = net.gateway();
    let registry = net.registry_through(&gateway.url);
    let mut watcher = registry.watch(EVERYONE, None).await.unwrap();
    let mut fork = Some(gateway.fork());
    net.login(key(1), fwss::ALL).await;
    gateway.mine(1);

    // The logs come from the old fork, and the header of their block from the new one.
    let chain = gateway.clone();
    gateway.script(move |method, params| {
        if let Some(fork) =
            fork.take_if(|_| method == "eth_getBlockByNumber" && params[0] != "latest")
        {
            chain.resend(&chain.reorganise(fork)[0]);
        }
        Action::Pass
    });
    assert_eq!(updates(&mut watcher).await, [1]);
    assert_eq!(gateway.calls("eth_getLogs").len(), 2);
}

#[tokio::test]
async fn a_block_that_replaces_one_from_before_the_start_is_read_too() {
    let net = Net::devnet().await;
    let (gateway, registry) = (net.gateway(), net.registry());
    net.login(key(1), fwss::ALL).await;
    net.wait(2).await;
    let fork = gateway.fork();
    gateway.mine(2);
    let mut watcher = registry.watch(EVERYONE, None).await.unwrap();
    gateway.reorganise(fork);
    net.login(key(2), fwss::ALL).await;
    assert_eq!(updates(&mut watcher).await, [2]);
}

#[tokio::test]
async fn a_poll_costs_three_requests_at_four_blocks_a_second() {
    let net = Net::devnet().await;
    let gateway = net.gateway();
    let registry = net.registry_through(&gateway.url);
    let mut watcher = registry.watch(EVERYONE, None).await.unwrap();
    gateway.forget_calls();
    // Twenty minutes of Arbitrum One at a poll a minute, in which three ranges are settled.
    for _ in 0..20 {
        gateway.mine(240);
        assert_eq!(watcher.poll().await.unwrap(), []);
    }
    let calls = gateway.calls("eth_getLogs").len() + gateway.calls("eth_getBlockByNumber").len();
    assert_eq!((calls, gateway.round_trips()), (20 * 3 + 3 * 4, calls));
}

#[tokio::test]
async fn a_task_of_its_own_can_read_and_watch() {
    let net = Net::devnet().await;
    net.login(key(1), fwss::ALL).await;
    let registry = net.registry();
    let task = tokio::spawn(async move {
        let past = registry.history(EVERYONE, .., |_, _| ()).await?;
        let watched = registry.watch(EVERYONE, Some(0)).await?.poll().await?;
        Ok::<_, Error>([past, watched])
    });
    assert_eq!(task.await.unwrap().unwrap().map(|events| signers(&events)), [[key(1)]; 2]);
}
