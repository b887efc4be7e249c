//! Whatever the node answers, a transaction is carried out once and reported as it went.

use std::time::Duration;

use alloy::{
    eips::Encodable2718,
    primitives::{Bytes, U256, utils::parse_ether},
    providers::{DynProvider, Provider, ProviderBuilder},
    rpc::types::TransactionRequest,
    signers::local::PrivateKeySigner,
};
use futures_util::future::try_join_all;
use serde_json::{Value, json};
use session_key_client::{
    Error, Expiry, Options, Receipt, Registry, Result,
    fwss::{self, ADD_PIECES},
};

use crate::{assert_fails, support::*};

const SEND: &str = "eth_sendRawTransaction";

/// The first key's balance counts how often this was carried out.
async fn pay(registry: &Registry<DynProvider>) -> Result<Receipt> {
    registry.login_and_fund(key(1), Expiry::NEVER, &[ADD_PIECES], "", U256::ONE).await
}

fn transfer() -> TransactionRequest {
    TransactionRequest::default().to(key(2))
}

#[tokio::test]
async fn a_mined_transaction_is_a_success_whatever_the_answer() {
    let net = Net::solidity().await;
    let gateway = net.gateway();
    let registry = net.registry_through(&gateway.url);
    let answers = [
        Action::PassTwice,
        Action::Refuse("already known").after_passing(),
        Action::Refuse("nonce too low").after_passing(),
        Action::Refuse("insufficient funds").after_passing(),
        Action::Refuse("words that nobody knows").after_passing(),
        Action::Http(502, "").after_passing(),
        Action::Drop.after_passing(),
        Action::Drop,
    ];
    for (count, answer) in (1..).zip(answers) {
        // The first looks for a receipt reach a node that is behind.
        let (mut once, mut looks) = (Some(answer), 0..3);
        gateway.script(move |method, _| match method {
            SEND => once.take().unwrap_or(Action::Pass),
            "eth_getTransactionReceipt" if looks.next().is_some() => Action::Answer(Value::Null),
            _ => Action::Pass,
        });
        pay(&registry).await.unwrap();
        assert_eq!(net.balance(key(1)).await, U256::from(count));
    }
}

#[tokio::test]
async fn a_lost_race_for_a_nonce_is_signed_again() {
    let net = Net::solidity().await;
    let gateway = net.gateway();
    gateway.freeze(&["eth_getTransactionCount"]);
    transact(&net.provider(), transfer()).await;
    let (sent, script) = (net.sent().await, gateway.clone());
    gateway.script(move |method, _| {
        if method == SEND {
            script.catch_up();
        }
        Action::Pass
    });
    pay(&net.registry_through(&gateway.url)).await.unwrap();
    assert_eq!((gateway.calls(SEND).len(), net.sent().await), (2, sent + 1));
}

#[tokio::test]
async fn an_earlier_transaction_with_the_same_bytes_does_not_pass_for_a_new_one() {
    let net = Net::solidity().await;
    let gateway = net.gateway();
    let nonce = json!(U256::from(net.sent().await));
    let first = net.registry().revoke(key(1), &[ADD_PIECES], "").await.unwrap();
    net.login(key(1), &[ADD_PIECES]).await;
    gateway.on("eth_getTransactionCount", 2, Action::Answer(nonce));
    let second = net.registry_through(&gateway.url).revoke(key(1), &[ADD_PIECES], "").await;
    assert_ne!(second.unwrap().hash, first.hash);
    assert_fails!(
        net.registry().check(net.identity, key(1), ADD_PIECES).await,
        Error::NotGranted { .. }
    );
}

#[tokio::test]
async fn sends_side_by_side_each_happen_once() {
    let net = Net::solidity().await;
    let registry = net.registry();
    let tasks =
        (0..5).map(|_| registry.clone()).map(|one| tokio::spawn(async move { pay(&one).await }));
    assert!(try_join_all(tasks).await.unwrap().iter().all(Result::is_ok));
    assert_eq!(net.balance(key(1)).await, U256::from(5));
}

#[tokio::test]
async fn a_refused_send_does_not_wedge_alloys_default_provider() {
    let net = Net::solidity().await;
    let gateway = net.gateway();
    let registry = net.registry_through(&gateway.url);
    transact(registry.provider(), transfer()).await;
    gateway.on(SEND, 1, Action::nitro("a fee below the base fee"));
    assert_fails!(pay(&registry).await, error if error.to_string().contains("base fee"));
    pay(&registry).await.unwrap();
    // The provider's own count is in step again.
    transact(registry.provider(), transfer()).await;

    gateway.on(SEND, 1, Action::Refuse("no"));
    registry.provider().send_transaction(transfer()).await.unwrap_err();
    pay(&Registry::new(net.address, registry.provider().clone())).await.unwrap();
    assert_eq!(net.balance(key(1)).await, U256::from(2));
}

#[tokio::test]
async fn a_lack_of_funds_has_its_amounts_and_uses_no_nonce() {
    let net = Net::solidity().await;
    let wallet = PrivateKeySigner::random();
    let options = Options { detailed_funds: true, ..Options::default() };
    let poor = Registry::new(net.address, connect(&net.url, &wallet)).with_options(options);
    net.rpc("anvil_setBalance", json!([wallet.address(), "0x7"])).await;
    for value in [U256::ONE, U256::from(8)] {
        let call = poor.calls().login_and_fund(key(1), Expiry::NEVER, fwss::ALL, "", value);
        let cost = poor.cost(&call).await.unwrap();
        assert!(cost.need > cost.fee && cost.fee > U256::ZERO, "{cost:?}");
        assert_fails!(
            poor.send(&call).await,
            Error::LacksFunds { address, balance, need }
                if (address, balance, need) == (wallet.address(), U256::from(7), cost.need)
        );
    }
    net.rpc("anvil_setBalance", json!([wallet.address(), parse_ether("1").unwrap()])).await;
    transact(poor.provider(), transfer()).await;
}

#[tokio::test]
async fn a_success_waits_for_the_state_to_show_it() {
    let net = Net::solidity().await;
    let gateway = net.gateway();
    let before = net.provider().get_block_number().await.unwrap();
    let (mut is_sent, mut looks) = (false, 0..3);
    gateway.script(move |method, _| {
        is_sent |= method == SEND;
        let is_stale = is_sent && method == "eth_getTransactionCount" && looks.next().is_some();
        if is_stale { Action::At(before) } else { Action::Pass }
    });
    let registry = net.registry_through(&gateway.url);
    pay(&registry).await.unwrap();
    let count = registry.provider().get_transaction_count(net.identity).await.unwrap();
    assert_eq!(count, net.sent().await);
}

#[tokio::test]
async fn a_receipt_that_cannot_be_read_is_not_a_missing_one() {
    let net = Net::solidity().await;
    let gateway = net.gateway();
    let registry = net.registry_through(&gateway.url);
    let receipts = |edit| gateway.on("eth_getTransactionReceipt", usize::MAX, Action::Edit(edit));
    receipts(|receipt| receipt["type"] = "0x78".into());
    assert_eq!(pay(&registry).await.unwrap().events.len(), 1);
    receipts(|receipt| receipt["status"] = "perhaps".into());
    assert_fails!(pay(&registry).await, Error::UnreadableReceipt { .. });
    assert_eq!(net.balance(key(1)).await, U256::from(2));
}

#[tokio::test]
async fn the_gas_limit_and_price_can_be_set() {
    let net = Net::solidity().await;
    let gas_price = net.provider().get_gas_price().await.unwrap() + 1;
    let options =
        Options { gas_limit: Some(345_678), gas_price: Some(gas_price), ..Options::default() };
    let hash = pay(&net.registry().with_options(options)).await.unwrap().hash;
    let sent = net.rpc("eth_getTransactionByHash", json!([hash])).await;
    assert_eq!(sent["gas"], json!(U256::from(345_678)));
    assert_eq!(sent["maxFeePerGas"], json!(U256::from(gas_price)));
}

#[tokio::test]
async fn a_send_that_is_never_taken_leaves_its_hash_and_the_cause() {
    let net = Net::solidity().await;
    let gateway = net.gateway();
    gateway.on(SEND, usize::MAX, Action::error(429, 429, "too many requests"));
    let registry = net.registry_through(&gateway.url).with_receipt_timeout(Duration::from_secs(1));
    assert_fails!(
        pay(&registry).await,
        Error::Unacknowledged { hash: Some(_), cause } if cause.is_transient()
    );
    let sent = gateway.calls(SEND);
    assert!(sent.iter().all(|bytes| *bytes == sent[0]));
}

#[tokio::test]
async fn a_node_that_holds_the_key_sends_once_though_its_answer_is_lost() {
    let net = Net::solidity().await;
    let (direct, account) = (net.gateway(), net.identity);
    let call = net.registry().calls().revoke(key(1), &[ADD_PIECES], "");
    let request = TransactionRequest::default().to(call.to).input(call.data.clone().into());
    let signing = ProviderBuilder::new().wallet(net.wallet.clone());
    let signing = signing.connect_provider(net.provider().root().clone());
    let signed = signing.fill(request).await.unwrap().try_into_envelope().unwrap();
    let gateway = net.gateway();
    let raw = json!([Bytes::from(signed.encoded_2718())]);
    gateway.script(move |method, _| match method {
        "eth_accounts" => Action::Answer(json!([account])),
        "eth_sendTransaction" => {
            direct.truth(SEND, raw.clone());
            Action::Drop
        }
        _ => Action::Pass,
    });
    let keyless =
        ProviderBuilder::new().connect_provider(connect(&gateway.url, &net.wallet).root().clone());
    let receipt = Registry::new(net.address, keyless).send(&call).await.unwrap();
    assert_eq!((receipt.hash, gateway.calls("eth_sendTransaction").len()), (*signed.tx_hash(), 1));
}
