use std::time::Duration;

use alloy::{
    primitives::{U256, bytes},
    signers::local::PrivateKeySigner,
};
use serde_json::{Value, json};
use session_key_client::{Error, EventFilter, Expiry, Options, Registry, chain_time, fwss};
use stylus_devnet::Config;

use crate::{assert_fails, support::*};

#[tokio::test]
async fn an_address_without_code_is_an_error_and_gets_no_ether() {
    let net = Net::empty(Config::default()).await;
    let registry = net.registry();
    assert_fails!(
        registry.login_and_fund(key(1), Expiry::NEVER, fwss::ALL, "", U256::from(5)).await,
        Error::NoContract { .. }
    );
    assert_eq!(net.balance(net.address).await, U256::ZERO);
    assert_fails!(
        registry.require_authorized(net.identity, key(1), fwss::ADD_PIECES).await,
        Error::NoContract { .. }
    );
    assert_fails!(
        registry.history(EventFilter::default(), .., |_, _| ()).await,
        Error::NoContract { .. }
    );
}

#[tokio::test]
async fn a_contract_that_accepts_anything_is_not_taken_for_a_registry() {
    let mut net = Net::empty(Config::default()).await;
    // Its code is one STOP.
    net.address = net.create(bytes!("0x60016000f3")).await;
    assert_fails!(net.registry().revoke_key(key(1), "").await, Error::NotARegistry { .. });
}

#[tokio::test]
async fn a_refused_login_leaves_the_next_one_working() {
    let net = Net::devnet().await;
    let registry = net.registry();
    assert_fails!(
        registry.login(key(1), Expiry::NEVER, &permissions(0..1025), "").await,
        Error::TooManyPermissions { count, limit } if (count, limit) == (U256::from(1025), U256::from(1024))
    );
    registry.login(key(1), Expiry::NEVER, fwss::ALL, "").await.unwrap();
}

#[tokio::test]
async fn arbitrums_gas_limit_is_on_execution_alone() {
    let net = Net::devnet().await;
    let gateway = net.gateway();
    let registry = net.registry_through(&gateway.url);
    gateway.on("eth_estimateGas", usize::MAX, Action::Answer(json!(U256::from(50_000_000))));
    let too_many = registry.login(key(1), Expiry::NEVER, &permissions(0..1000), "").await;
    assert_fails!(too_many, Error::TooMuchGas);
    let hash = registry.revoke_key(key(1), "").await.unwrap().hash;
    let sent = net.rpc("eth_getTransactionByHash", json!([hash])).await;
    assert_eq!(sent["gas"], json!(U256::from(60_000_000)));
}

#[tokio::test]
async fn a_sender_without_ether_is_told_so() {
    let net = Net::any().await;
    let poor = Registry::new(net.address, connect(&net.url, &PrivateKeySigner::random()));
    assert_fails!(poor.revoke_key(key(1), "").await, Error::InsufficientFunds);
    assert_fails!(
        poor.login_and_fund(key(1), Expiry::NEVER, &[], "", U256::from(1)).await,
        Error::InsufficientFunds
    );
}

#[tokio::test]
async fn a_mined_revert_has_its_hash_and_its_cause() {
    let net = Net::devnet().await;
    let url = gateway::start(&net.url, |method, _| match method {
        "eth_estimateGas" => Action::Answer(json!("0x80000")),
        _ => Action::Pass,
    });
    let registry = net.registry_through(&url);
    let Err(Error::TransactionReverted { hash, cause }) = registry.renounce(key(1), "").await
    else {
        panic!("the transaction should revert");
    };
    assert!(matches!(cause.as_deref(), Some(Error::NothingToRenounce { .. })), "{cause:?}");
    assert_eq!(net.rpc("eth_getTransactionReceipt", json!([hash])).await["status"], "0x0");
}

#[tokio::test]
async fn a_receipt_that_never_comes_leaves_the_hash() {
    let net = Net::devnet().await;
    let url = gateway::start(&net.url, |method, _| match method {
        "eth_getTransactionReceipt" => Action::Answer(Value::Null),
        _ => Action::Pass,
    });
    let registry = net.registry_through(&url).with_receipt_timeout(Duration::from_millis(100));
    let Err(Error::Unconfirmed { hash }) = registry.revoke_key(key(1), "").await else {
        panic!("there should be no receipt");
    };
    assert_eq!(net.rpc("eth_getTransactionReceipt", json!([hash])).await["status"], "0x1");
}

#[tokio::test]
async fn the_words_of_a_node_stay_text() {
    let net = Net::devnet().await;
    let url = gateway::start(&net.url, |_, _| Action::Refuse("no\u{1b}[2J\nway\u{202e}"));
    let error = net.registry_through(&url).probe().await.unwrap_err();
    assert_eq!(error.to_string(), r"the node refused: no\u{1b}[2J\u{a}way\u{202e}");
}

#[tokio::test]
async fn the_time_is_the_latest_blocks_on_a_node_that_runs_no_init_code() {
    let net = Net::devnet().await;
    let url = gateway::start(&net.url, |method, _| match method {
        "eth_call" => Action::Refuse("`to` is required"),
        _ => Action::Pass,
    });
    net.rpc("evm_setNextBlockTimestamp", json!([4_000_000_000_u64])).await;
    net.rpc("evm_mine", json!([])).await;
    assert_eq!(chain_time(&connect(&url, &net.wallet)).await.unwrap(), 4_000_000_000);
}

#[tokio::test]
async fn a_login_that_has_expired_is_not_paid_for() {
    let net = Net::solidity().await;
    let (registry, expiry, sent) = (net.registry(), net.after(3600).await, net.sent().await);
    net.wait(7200).await;
    let call = registry.calls().login_and_fund(key(1), expiry, fwss::ALL, "", U256::ONE);
    assert_fails!(registry.login(key(1), expiry, fwss::ALL, "").await, Error::LoginExpired { .. });
    assert_fails!(registry.send(&call).await, Error::LoginExpired { .. });
    assert_fails!(registry.cost(&call).await, Error::LoginExpired { .. });
    assert_eq!(net.sent().await, sent);
}

#[tokio::test]
async fn a_lack_of_gas_behind_a_front_says_so() {
    let net = Net::front().await;
    let options = Options { gas_limit: Some(70_000), ..Options::default() };
    let (registry, sent) = (net.registry().with_options(options), net.sent().await);
    let call = registry.calls().login(key(1), Expiry::NEVER, fwss::ALL, "");
    assert_fails!(registry.cost(&call).await, Error::OutOfGas { limit: 70_000 });
    assert_fails!(registry.send(&call).await, Error::OutOfGas { limit: 70_000 });
    assert_eq!(net.sent().await, sent);

    let gateway = net.gateway();
    gateway.on("eth_estimateGas", usize::MAX, Action::Answer(json!(U256::from(100_000))));
    assert_fails!(
        net.registry_through(&gateway.url).send(&call).await,
        Error::TransactionReverted { cause: Some(cause), .. }
            if matches!(*cause, Error::OutOfGas { limit: 120_000 })
    );
}
