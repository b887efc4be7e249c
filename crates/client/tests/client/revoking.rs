use alloy::{primitives::U256, providers::DynProvider};
use serde_json::json;
use session_key_client::{
    Error, Expiry, Keys, Registry, SignedLogins,
    fwss::{self, ADD_PIECES},
};

use crate::{
    assert_fails,
    many_keys::{self, LONG_AGO},
    signed::sign_login,
    support::*,
};

/// Returns the number of keys left after each transaction.
async fn revoke_all(net: &Net, registry: &Registry<DynProvider>) -> Vec<usize> {
    let mut left = Vec::new();
    let receipts = registry.revoke_all(net.identity, "", |_, count| left.push(count)).await;
    assert_eq!(receipts.unwrap().len(), left.len());
    assert!(registry.session_keys(net.identity).await.unwrap().is_empty());
    left
}

#[tokio::test]
async fn live_keys_go_first_in_transactions_that_are_full() {
    let net = Net::devnet().await;
    net.login(key(0), fwss::ALL).await;
    many_keys::log_in(&net, 1..60, LONG_AGO, fwss::ALL).await;
    let gateway = net.gateway();
    let small_blocks = Action::Edit(|block| block["gasLimit"] = json!(U256::from(1_000_000)));
    gateway.on("eth_getBlockByNumber", usize::MAX, small_blocks);
    let registry = net.registry_through(&gateway.url);
    let plan = registry.plan_revocation(net.identity, &Keys::All, "").await.unwrap();
    assert_eq!(plan.steps[0].signers[0], key(0));
    assert_eq!(plan.steps[1].call, registry.calls().cancel_signed_logins());
    for step in [&plan.steps[0], &plan.steps[2]] {
        let gas = registry.cost(&step.call).await.unwrap().gas;
        assert!((800_000..=900_000).contains(&gas), "{gas}");
    }
    assert_eq!(revoke_all(&net, &registry).await.len(), plan.steps.len());
}

#[tokio::test]
async fn gas_for_the_parent_chain_does_not_make_transactions_smaller() {
    let net = Net::devnet().await;
    many_keys::log_in(&net, 0..8, Expiry::NEVER, fwss::ALL).await;
    let gateway = net.gateway();
    gateway.set_l1_gas(100_000);
    assert_eq!(revoke_all(&net, &net.registry_through(&gateway.url)).await, [0, 0]);
}

#[tokio::test]
async fn a_transaction_that_cannot_be_estimated_is_cut() {
    let net = Net::devnet().await;
    many_keys::log_in(&net, 0..8, Expiry::NEVER, fwss::ALL).await;
    let url = gateway::start(&net.url, |method, params| match params[0]["input"].as_str() {
        Some(input) if method == "eth_estimateGas" && input.len() > 10 + 8 * 64 => {
            Action::Refuse("execution aborted (timeout = 5s)")
        }
        _ => Action::Pass,
    });
    assert_eq!(revoke_all(&net, &net.registry_through(&url)).await, [4, 0, 0]);
}

#[tokio::test]
async fn a_long_origin_leaves_room_for_fewer_keys() {
    let net = Net::devnet().await;
    let (keys, origin) = (Keys::These((0..5).map(key).collect()), "o".repeat(79_900));
    let plan = net.registry().plan_revocation(net.identity, &keys, &origin).await.unwrap();
    assert_eq!(plan.steps.iter().map(|step| step.signers.len()).collect::<Vec<_>>(), [3, 2]);
}

#[tokio::test]
async fn expired_or_named_keys_are_revoked_alone() {
    let net = Net::devnet().await;
    let registry = net.registry();
    for number in 0..3 {
        transact_call(&net, registry.calls().login(key(number), LONG_AGO, fwss::ALL, "")).await;
    }
    net.login(key(0), &[ADD_PIECES]).await;
    net.login(key(3), &[ADD_PIECES]).await;
    let selections = [
        (Keys::Expired, [key(2), key(1)]),
        (Keys::These(vec![key(9), key(3), key(9)]), [key(3), key(9)]),
    ];
    for (keys, signers) in selections {
        let done = registry.revoke_many(net.identity, &keys, "", |_, _| ()).await.unwrap();
        assert_eq!((done.signers, done.receipts.len()), (signers.to_vec(), 1));
        assert_eq!(done.signed_logins, SignedLogins::NotAsked);
    }
    assert_eq!(registry.session_keys(net.identity).await.unwrap(), [key(0)]);
}

#[tokio::test]
async fn revoking_all_voids_a_login_signed_for_an_unknown_key() {
    let net = Net::any().await;
    let signed = sign_login(&net, key(1), U256::ZERO).await;
    assert_eq!(revoke_all(&net, &net.registry()).await, [0]);
    assert_fails!(net.registry().login_with_signature(&signed).await, Error::WrongNonce { .. });
}

#[tokio::test]
async fn the_first_release_revokes_all_without_cancelling() {
    let net = Net::first_release().await;
    let registry = net.registry();
    registry.login_with_signature(&sign_login(&net, key(1), U256::ZERO).await).await.unwrap();
    let done = registry.revoke_many(net.identity, &Keys::All, "", |_, _| ()).await.unwrap();
    assert_eq!((done.signers, done.signed_logins), (vec![key(1)], SignedLogins::Unsupported));
    assert_fails!(
        registry.cancel_signed_logins().await,
        Error::MissingFunction { function: "cancelSignedLogins", .. }
    );
}

#[tokio::test]
async fn a_transaction_that_is_refused_for_its_size_is_cut() {
    let net = Net::devnet().await;
    many_keys::log_in(&net, 0..8, Expiry::NEVER, fwss::ALL).await;
    let gateway = net.gateway();
    gateway.on("eth_sendRawTransaction", 1, Action::nitro("90,000 bytes"));
    assert_eq!(revoke_all(&net, &net.registry_through(&gateway.url)).await, [4, 0, 0]);
}

#[tokio::test]
async fn an_expired_key_that_is_renewed_meanwhile_is_left_alone() {
    let net = Net::devnet().await;
    many_keys::log_in(&net, 0..3, LONG_AGO, fwss::ALL).await;
    let gateway = net.gateway();
    let fork = gateway.fork();
    net.login(key(1), &[ADD_PIECES]).await;
    let (mut renewal, chain) = (gateway.reorganise(fork).pop(), gateway.clone());
    gateway.script(move |method, _| {
        if let Some(renewal) = renewal.take_if(|_| method == "eth_estimateGas") {
            chain.resend(&renewal);
        }
        Action::Pass
    });
    let registry = net.registry_through(&gateway.url);
    let done = registry.revoke_many(net.identity, &Keys::Expired, "", |_, _| ()).await.unwrap();
    assert_eq!(done.signers, [key(2), key(0)]);
    registry.check(net.identity, key(1), ADD_PIECES).await.unwrap();
}

#[tokio::test]
async fn a_login_revives_only_a_key_that_lost_the_permission() {
    let net = Net::devnet().await;
    let registry = net.registry();
    let revives =
        async || registry.would_revive(net.identity, key(1), &[ADD_PIECES]).await.unwrap();
    assert!(!revives().await);
    net.login(key(1), &[ADD_PIECES]).await;
    registry.revoke_key(key(1), "").await.unwrap();
    assert!(revives().await);
    net.login(key(1), &[ADD_PIECES]).await;
    assert!(!revives().await);
}
