//! Past events, from nodes that limit, refuse and lag.

use std::time::Duration;

use alloy::primitives::U64;
use serde_json::{Value, json};
use session_key_client::{Error, EventFilter, fwss};

use crate::{assert_fails, events::signers, support::*};

const EVERYONE: EventFilter = EventFilter { identity: None, signer: None };

/// The first block and the number of blocks of a query by range.
fn range(params: &Value) -> Option<(u64, u64)> {
    let bound = |name: &str| Some(params[0][name].as_str()?.parse::<U64>().ok()?.to::<u64>());
    Some((bound("fromBlock")?, bound("toBlock")? - bound("fromBlock")? + 1))
}

fn widths(gateway: &Gateway) -> Vec<u64> {
    gateway.calls("eth_getLogs").iter().filter_map(range).map(|(_, blocks)| blocks).collect()
}

#[tokio::test]
async fn it_finds_the_whole_range_that_a_node_allows() {
    let net = Net::devnet().await;
    let gateway = net.gateway();
    gateway.mine(3_000);
    net.login(key(1), fwss::ALL).await;
    let registry = net.registry_through(&gateway.url);
    for (limit, message, most_queries) in [
        (100, "eth_getLogs is limited to a 100 range", 36),
        (1_000, "exceed maximum block range: 1,000", 5),
        (2_000, "up to a 2K block range, or a cap of 10K logs", 3),
        (77, "no", 60),
    ] {
        gateway.forget_calls();
        gateway.script(move |_, params| match range(params) {
            Some((_, blocks)) if blocks > limit => Action::Refuse(message),
            _ => Action::Pass,
        });
        assert_eq!(signers(&registry.history(EVERYONE, .., |_, _| ()).await.unwrap()), [key(1)]);
        let widths = widths(&gateway);
        assert!(widths.contains(&limit) && widths.len() <= most_queries, "{message}: {widths:?}");
    }
}

#[tokio::test]
async fn the_range_grows_again_after_a_busy_stretch() {
    let net = Net::devnet().await;
    let gateway = net.gateway();
    net.login(key(1), fwss::ALL).await;
    gateway.mine(3_000);
    gateway.script(|_, params| match range(params) {
        Some((..20, 11..)) => Action::error(200, -32005, "query returned more than 1000 results"),
        _ => Action::Pass,
    });
    let registry = net.registry_through(&gateway.url);
    assert_eq!(signers(&registry.history(EVERYONE, .., |_, _| ()).await.unwrap()), [key(1)]);
    assert!(widths(&gateway).len() < 40, "{:?}", widths(&gateway));
}

#[tokio::test]
async fn transient_failures_never_shrink_the_range() {
    let net = Net::devnet().await;
    let block = net.registry().revoke_key(key(1), "").await.unwrap().block;
    let gateway = net.gateway();
    let registry = net.registry_through(&gateway.url);
    let behind = Action::nitro("logs up to a block that the node lacks");
    for failure in Action::transient_failures().into_iter().chain([behind]) {
        let mut failure = Some(failure);
        gateway.forget_calls();
        gateway.script(move |_, params| {
            range(params).and_then(|_| failure.take()).unwrap_or(Action::Pass)
        });
        assert_eq!(signers(&registry.history(EVERYONE, .., |_, _| ()).await.unwrap()), [key(1)]);
        assert_eq!(widths(&gateway), [block + 1; 2]);
    }
}

#[tokio::test]
async fn a_log_that_a_range_leaves_out_is_found_by_its_blocks_hash() {
    let net = Net::devnet().await;
    let block = net.registry().revoke_key(key(1), "").await.unwrap().block;
    net.login(key(2), fwss::ALL).await;
    let gateway = net.gateway();
    gateway.mine(10);
    gateway.script(move |_, params| range(params).map_or(Action::Pass, |_| Action::At(block)));
    let events = net.registry_through(&gateway.url).history(EVERYONE, .., |_, _| ()).await;
    assert_eq!(signers(&events.unwrap()), [key(1), key(2)]);
}

#[tokio::test]
async fn logs_from_a_node_that_stays_far_behind_are_an_error() {
    let net = Net::devnet().await;
    let gateway = net.gateway();
    gateway.freeze(&["eth_getLogs"]);
    net.login(key(1), fwss::ALL).await;
    gateway.mine(200);
    let registry = net.registry_through(&gateway.url).with_timeout(Duration::from_secs(1));
    assert_fails!(registry.history(EVERYONE, .., |_, _| ()).await, error if error.is_transient());
}

#[tokio::test]
async fn a_step_that_fails_can_be_repeated() {
    let net = Net::devnet().await;
    let block = net.registry().revoke_key(key(1), "").await.unwrap().block;
    let gateway = net.gateway();
    let registry = net.registry_through(&gateway.url);
    let mut history = registry.read_history(EVERYONE, block..).await.unwrap();
    gateway.on("eth_getLogs", 1, Action::Refuse("logs are off"));
    assert_fails!(history.next_events().await, Error::Rpc(_));
    assert_eq!(history.next_block(), block);

    let events = history.next_events().await.unwrap().unwrap();
    let header = net.rpc("eth_getBlockByNumber", json!([U64::from(block), false])).await;
    assert_eq!(json!(U64::from(events[0].timestamp)), header["timestamp"]);
    assert_eq!(history.next_events().await.unwrap(), None);
}
