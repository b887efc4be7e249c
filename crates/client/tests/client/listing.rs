use alloy::{
    primitives::{Bytes, U256},
    sol_types::{SolCall, SolValue},
};
use serde_json::{Value, json};
use session_key_client::{
    Error, Expiry,
    abi::ISessionKeyRegistry::{grantsOfCall, sessionKeysOfCall},
    fwss,
};

use crate::{assert_fails, many_keys, support::*};

fn decode<C: SolCall>(params: &Value) -> Option<C> {
    C::abi_decode(&params[0]["input"].as_str()?.parse::<Bytes>().ok()?).ok()
}

#[tokio::test]
async fn listing_goes_on_past_a_page_of_revoked_keys() {
    let net = Net::devnet().await;
    for number in 0..7 {
        net.login(key(number), fwss::ALL).await;
    }
    net.registry().revoke_keys(&[key(6), key(5), key(2), key(1)], "").await.unwrap();
    let first = net.registry().session_keys_of(net.identity, U256::ZERO, 2).await.unwrap();
    assert!(first.signers.is_empty() && first.next.is_some(), "{first:?}");

    let pages_of_two = gateway::start(&net.url, |_, params| match decode(params) {
        Some(call) => {
            let input =
                Bytes::from(sessionKeysOfCall { limit: U256::from(2), ..call }.abi_encode());
            Action::PassWith(json!([{ "to": params[0]["to"], "input": input }, "latest"]))
        }
        None => Action::Pass,
    });
    let registry = net.registry_through(&pages_of_two);
    assert_eq!(registry.session_keys(net.identity).await.unwrap(), [key(4), key(3), key(0)]);
    assert_fails!(
        registry.session_keys_of(net.identity, U256::from(5), 1).await,
        Error::InvalidCursor { .. }
    );
}

#[tokio::test]
async fn keys_come_in_pages_of_a_thousand_that_take_sixteen_round_trips() {
    let net = Net::devnet().await;
    many_keys::log_in(&net, 0..1001, Expiry::NEVER, &[fwss::ADD_PIECES]).await;
    let gateway = net.gateway();
    let registry = net.registry_through(&gateway.url);
    let (mut listing, mut pages) = (registry.list(net.identity), Vec::new());
    while let Some(page) = listing.next_page().await.unwrap() {
        assert!(page.keys.iter().all(|key| key.is_live(page.now)));
        pages.push(page.keys.iter().map(|key| key.signer).collect::<Vec<_>>());
    }
    assert_eq!(pages.concat(), (0..1001).rev().map(key).collect::<Vec<_>>());
    assert_eq!((pages.len(), gateway.round_trips()), (2, 16 + 7));
}

#[tokio::test]
async fn listing_copes_with_whatever_befalls_a_batch() {
    let net = Net::devnet().await;
    many_keys::log_in(&net, 0..25, Expiry::NEVER, fwss::ALL).await;
    let keys = net.registry().held_keys(net.identity).await.unwrap().keys;
    let no_batches = r#"{"jsonrpc":"2.0","id":null,"error":{"code":-32600,"message":"no lists"}}"#;
    let slow_down = r#"{"jsonrpc":"2.0","id":null,"error":{"code":429,"message":"rate limit"}}"#;
    // How many calls meet the fault, and the round trips beyond the six that come with each page.
    let faults = [
        (1, Action::Http(413, ""), 1 + 3),
        (1, Action::Http(200, no_batches), 1 + 1 + 1),
        (1, Action::error(502, -32000, "words that nobody knows"), 2),
        (50, Action::Refuse("batch too large"), 1 + 3 + 25),
        (1, Action::Http(200, slow_down), 2),
        (7, Action::error(200, -32005, "rate limit exceeded"), 2),
    ];
    for (times, fault, round_trips) in faults {
        let (gateway, mut calls) = (net.gateway(), 0..times);
        gateway.script(move |_, params| match decode::<grantsOfCall>(params) {
            Some(_) if calls.next().is_some() => fault.clone(),
            _ => Action::Pass,
        });
        let registry = net.registry_through(&gateway.url);
        assert_eq!(registry.held_keys(net.identity).await.unwrap().keys, keys);
        assert_eq!(gateway.round_trips(), 6 + round_trips);
    }
}

#[tokio::test]
async fn a_page_that_is_too_much_for_the_node_is_halved() {
    let net = Net::devnet().await;
    net.login(key(1), fwss::ALL).await;
    let url = gateway::start(&net.url, |_, params| match decode::<sessionKeysOfCall>(params) {
        Some(call) if call.limit > U256::from(200) => Action::Refuse("out of gas"),
        _ => Action::Pass,
    });
    assert_eq!(net.registry_through(&url).session_keys(net.identity).await.unwrap(), [key(1)]);
}

#[tokio::test]
async fn a_hundred_permissions_take_as_many_requests_as_one() {
    // The Solidity contract is first asked for all at once, in vain.
    for (net, extra) in [(Net::devnet().await, 0), (Net::solidity().await, 2)] {
        let asked = permissions(0..100);
        net.login(key(1), &asked[..60]).await;
        // With the chain's clock ahead of this machine's, the time is never asked for twice.
        net.wait(60).await;
        let gateway = net.gateway();
        let registry = net.registry_through(&gateway.url);
        registry.check(net.identity, key(1), asked[0]).await.unwrap();
        assert_eq!(gateway.round_trips(), 5);
        let checked = registry.check_all(net.identity, key(1), &asked).await.unwrap();
        let valid = checked.grants.iter().map(|grant| grant.expiry.is_valid_at(checked.now));
        assert!(valid.eq((0..100).map(|place| place < 60)));
        assert!(gateway.round_trips() <= 10 + extra, "{}", gateway.round_trips());
    }
}

#[tokio::test]
async fn keys_that_are_linked_in_a_ring_end_the_listing() {
    let net = Net::solidity().await;
    let page = Bytes::from((vec![key(1)], U256::ONE).abi_encode_params());
    let url =
        gateway::start(&net.url, move |_, params| match decode::<sessionKeysOfCall>(params) {
            Some(_) => Action::Answer(json!(page)),
            None => Action::Pass,
        });
    assert_fails!(
        net.registry_through(&url).session_keys(net.identity).await,
        Error::BadAnswer { .. }
    );
}
