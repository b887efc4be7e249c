//! Nodes whose receipts, logs or clock can't be relied on.

use std::time::Duration;

use alloy::{consensus::TxEnvelope, eips::Decodable2718, primitives::Bytes};
use serde_json::{Value, json};
use session_key_client::{fwss, program::STANDARD};

use crate::{support::*, user::User};

/// A node that reports success for each transaction, while only its nonce is used.
fn without_effect(net: &Net) -> String {
    let (direct, mut receipt) = (net.gateway(), Value::Null);
    gateway::start(&net.url, move |method, params| match method {
        "eth_sendRawTransaction" => {
            let raw: Bytes = serde_json::from_value(params[0].clone()).unwrap();
            let sent = TxEnvelope::decode_2718_exact(&raw).unwrap();
            let hash = gateway::send_directly(&direct, &owner(), key(9), Bytes::new());
            receipt = direct.truth("eth_getTransactionReceipt", json!([hash]));
            Action::Answer(json!(sent.tx_hash()))
        }
        "eth_getTransactionReceipt" => Action::Answer(receipt.clone()),
        _ => Action::Pass,
    })
}

#[tokio::test(flavor = "multi_thread")]
async fn a_receipt_alone_is_no_upkeep_deployment_or_publication() {
    let net = Net::devnet().await;
    let (user, url) =
        (User::of(&net).with("PRIVATE_KEY", owner().to_bytes()), without_effect(&net));
    let has_no_effect = |command: &str| {
        let run = user.run(&format!("{command} --rpc-url {url}"));
        assert!(
            run.code == 2 && run.err.contains("does not show its effect"),
            "{command}: {run:?}"
        );
    };
    has_no_effect("deploy --standard");
    user.ok("deploy --standard");
    has_no_effect("permission --publish Vote(bool\tyes)");
    has_no_effect("cache");
    net.wait(40 * DAY).await;
    has_no_effect("keepalive");
    net.wait(400 * DAY).await;
    has_no_effect("activate");
}

#[tokio::test(flavor = "multi_thread")]
async fn logs_and_names_that_never_come_leave_time_to_revoke_and_to_send() {
    let net = Net::devnet().await;
    let url = gateway::start(&net.url, |method, params| {
        let hangs = method == "eth_getLogs" || params[0]["to"] == json!(STANDARD.names);
        if hangs { Action::Hang } else { Action::Pass }
    });
    let user = User::of(&net).with("ETH_RPC_URL", url);
    user.ok(&format!("sign login {} -p Vote(bool\tyes) --out message", key(1)));
    user.ok("send message --timeout 9");
    user.ok(&format!("revoke {} --timeout 9", key(1)));
}

#[tokio::test(flavor = "multi_thread")]
async fn a_wait_that_is_over_starts_no_further_search() {
    let net = Net::devnet().await;
    let gateway = net.gateway();
    gateway.on("eth_getLogs", usize::MAX, Action::Hang);
    let user = User::of(&net).with("ETH_RPC_URL", &gateway.url);
    assert_eq!(user.run(&format!("request {} -p fwss --wait 3", key(1))).code, 2);
    let searches = gateway.calls("eth_getLogs");
    assert!(searches.len() <= 1, "{searches:?}");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_node_that_does_not_tell_the_time_stops_no_revocation() {
    let net = Net::devnet().await;
    net.login(key(1), fwss::ALL).await;
    let registry = json!(net.address);
    let url = gateway::start(&net.url, move |method, params| {
        let is_refused = method == "eth_call" && params[0]["to"] != registry;
        if is_refused { Action::Refuse("no such call") } else { Action::Pass }
    });
    let user = User::of(&net);
    user.fails(&format!("check {} -p AddPieces --rpc-url {url}", key(1)), "the chain's time");
    user.ok(&format!("revoke {} -p AddPieces --rpc-url {url}", key(1)));
    assert_eq!(user.run(&format!("check {} -p AddPieces", key(1))).code, 1);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_key_is_listed_as_expired_from_the_first_second_where_the_nodes_time_stands() {
    let net = Net::devnet().await;
    let url = gateway::start(&net.url, |_, params| match params[1] == "pending" {
        true => Action::PassWith(json!([params[0], "latest"])),
        false => Action::Pass,
    });
    let expiry = net.after(1).await;
    transact_call(&net, net.registry().calls().login(key(1), expiry, fwss::ALL, "")).await;
    while expiry.is_valid_at(net.registry().now().await.unwrap()) {
        tokio::time::sleep(Duration::from_millis(50)).await;
    }
    let listed = User::of(&net).json(&format!("list {} --rpc-url {url}", key(1)));
    assert_eq!(listed["keys"][0]["permissions"][0]["state"], "expired");
}
