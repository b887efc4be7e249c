//! No path says "valid" for a key that has expired or been revoked.

use std::time::Duration;

use alloy::{primitives::Address, providers::DynProvider};
use serde_json::Value;
use session_key_client::{Error, Expiry, Registry, Result, chain_time, fwss::ADD_PIECES};

use crate::{assert_fails, support::*};

/// What each way of asking says about the first key.
async fn verdicts(registry: &Registry<DynProvider>, wallet: Address) -> [Result<bool>; 6] {
    let verdict = |outcome: Result<()>| match outcome {
        Err(Error::NotGranted { .. } | Error::Expired { .. }) => Ok(false),
        outcome => outcome.map(|()| true),
    };
    let (check, all, is, require, authorizations, list) = tokio::join!(
        registry.check(wallet, key(1), ADD_PIECES),
        registry.check_all(wallet, key(1), &[ADD_PIECES]),
        registry.is_authorized(wallet, key(1), ADD_PIECES),
        registry.require_authorized(wallet, key(1), ADD_PIECES),
        registry.authorizations(wallet, key(1)),
        registry.held_keys(wallet),
    );
    [
        verdict(check.map(drop)),
        all.map(|all| all.grants[0].expiry.is_valid_at(all.now)),
        is,
        verdict(require),
        authorizations.map(|valid| valid.is_some()),
        list.map(|page| page.keys.iter().any(|key| key.is_live(page.now))),
    ]
}

fn asks_the_time(method: &str, params: &Value) -> bool {
    method == "eth_call" && params[0]["to"].is_null()
}

#[tokio::test]
async fn a_key_expires_on_an_idle_chain_whatever_befalls_the_request_for_the_time() {
    let net = Net::devnet().await;
    let gateway = net.gateway();
    let registry = net.registry_through(&gateway.url);
    registry.login(key(1), net.after(3600).await, &[ADD_PIECES], "").await.unwrap();
    assert_eq!(verdicts(&registry, net.identity).await.map(Result::unwrap), [true; 6]);
    net.wait(7200).await;
    assert_eq!(verdicts(&registry, net.identity).await.map(Result::unwrap), [false; 6]);

    for failure in [Action::Http(503, "busy"), Action::Refuse("words that nobody knows")] {
        let mut once = Some(failure);
        gateway.script(move |method, params| {
            once.take_if(|_| asks_the_time(method, params)).unwrap_or(Action::Pass)
        });
        assert_fails!(
            registry.check(net.identity, key(1), ADD_PIECES).await,
            Error::Expired { .. }
        );
    }
    gateway.script(|method, params| match asks_the_time(method, params) {
        true => Action::error(200, -32005, "rate limit exceeded"),
        false => Action::Pass,
    });
    for verdict in verdicts(&registry.with_timeout(Duration::from_millis(300)), net.identity).await
    {
        assert!(!verdict.unwrap_or(false));
    }
}

#[tokio::test]
async fn a_node_that_tells_no_time_is_not_believed_about_an_old_block() {
    let net = Net::solidity().await;
    let now = chain_time(&net.provider()).await.unwrap();
    let block_time = Action::Answer("0x0000000000000001".into());
    for answer in [Action::Refuse("`to` is required"), block_time] {
        let url = gateway::start(&net.url, move |method, _| match method {
            "eth_call" => answer.clone(),
            "eth_getBlockByNumber" => Action::Edit(|block| block["timestamp"] = "0x1".into()),
            _ => Action::Pass,
        });
        assert!(chain_time(&connect(&url, &net.wallet)).await.unwrap().abs_diff(now) < 60);
    }
}

#[tokio::test]
async fn without_the_time_nothing_is_judged_but_keys_can_be_revoked() {
    let net = Net::devnet().await;
    let gateway = net.gateway();
    let registry = net.registry_through(&gateway.url);
    registry.login(key(1), net.after(3600).await, &[ADD_PIECES], "").await.unwrap();
    net.wait(7200).await;
    gateway.script(|method, params| {
        let asks_multicall = params[0].to_string().contains("0x0f28c97d");
        match asks_the_time(method, params) || asks_multicall {
            true => Action::Refuse("not allowed here"),
            false => Action::Pass,
        }
    });
    for verdict in verdicts(&registry, net.identity).await {
        assert!(!verdict.unwrap_or(false));
    }
    assert_fails!(registry.held_keys(net.identity).await, Error::NoClock { .. });
    registry.revoke_all(net.identity, "", |_, _| {}).await.unwrap();
    assert!(registry.session_keys(net.identity).await.unwrap().is_empty());
}

#[tokio::test]
async fn a_node_that_refuses_the_pending_tag_judges_nothing_and_still_revokes() {
    let net = Net::devnet().await;
    for number in [1, 2] {
        net.login(key(number), &[ADD_PIECES]).await;
    }
    let gateway = net.gateway();
    gateway.script(|method, params| match method {
        "eth_call" | "eth_estimateGas" if params[1] == "pending" => {
            Action::error(200, -32602, "pending block is not supported")
        }
        _ => Action::Pass,
    });
    let registry = net.registry_through(&gateway.url);
    for verdict in verdicts(&registry, net.identity).await {
        assert_fails!(verdict, Error::NoClock { .. });
    }
    registry.revoke_key(key(1), "").await.unwrap();
    registry.revoke_all(net.identity, "", |_, _| {}).await.unwrap();
    assert!(net.registry().session_keys(net.identity).await.unwrap().is_empty());
}

#[tokio::test]
async fn a_revocation_that_any_answer_gives_away_is_honoured() {
    let net = Net::devnet().await;
    net.login(key(1), &[ADD_PIECES]).await;
    let gateways = [["eth_call"], ["eth_blockNumber"]].map(|methods| {
        let gateway = net.gateway();
        gateway.freeze(&methods);
        gateway
    });
    net.registry().revoke_key(key(1), "").await.unwrap();
    for gateway in gateways {
        let registry = net.registry_through(&gateway.url).with_timeout(Duration::from_millis(400));
        for verdict in verdicts(&registry, net.identity).await {
            assert!(!verdict.unwrap_or(false));
        }
    }
}

#[tokio::test]
async fn a_node_behind_a_block_seen_before_is_waited_for() {
    let net = Net::devnet().await;
    net.login(key(1), &[ADD_PIECES]).await;
    let gateway = net.gateway();
    let registry = net.registry_through(&gateway.url);
    let revoked_in = registry.revoke_key(key(1), "").await.unwrap().block;
    gateway.script(move |_, _| Action::At(revoked_in - 1));
    let hasty = registry.clone().with_timeout(Duration::from_millis(300));
    for verdict in verdicts(&hasty, net.identity).await {
        assert_fails!(verdict, error if error.is_transient());
    }
    gateway.on("eth_blockNumber", 2, Action::At(revoked_in - 1));
    assert_eq!(verdicts(&registry, net.identity).await.map(Result::unwrap), [false; 6]);
}

#[tokio::test]
async fn a_chain_that_became_shorter_is_accepted_with_the_next_transaction() {
    let net = Net::devnet().await;
    let gateway = net.gateway();
    let (registry, fork) = (net.registry_through(&gateway.url), gateway.fork());
    gateway.mine(10);
    registry.head().await.unwrap();
    gateway.reorganise(fork);
    registry.login(key(1), Expiry::NEVER, &[ADD_PIECES], "").await.unwrap();
    registry.check(net.identity, key(1), ADD_PIECES).await.unwrap();
}

#[tokio::test]
async fn reads_name_no_sender() {
    let net = Net::devnet().await;
    let gateway = net.gateway();
    let registry = net.registry_through(&gateway.url).with_sender(net.identity);
    assert_eq!(verdicts(&registry, net.identity).await.map(Result::unwrap), [false; 6]);
    let calls = gateway.calls("eth_call");
    assert!(!calls.is_empty() && calls.iter().all(|params| params[0]["from"].is_null()));
}
