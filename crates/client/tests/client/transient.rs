//! "Try again" is waited out, and is never taken for an answer.

use std::time::Duration;

use session_key_client::{Error, Expiry, Options, Registry, fwss::ADD_PIECES};

use crate::{assert_fails, support::*};

#[tokio::test]
async fn every_transient_failure_is_waited_out() {
    let net = Net::devnet().await;
    net.login(key(1), &[ADD_PIECES]).await;
    let gateway = net.gateway();
    let registry = net.registry_through(&gateway.url);
    for failure in Action::transient_failures() {
        gateway.on("eth_call", 1, failure);
        assert_eq!(registry.check(net.identity, key(1), ADD_PIECES).await.unwrap(), Expiry::NEVER);
    }
}

#[tokio::test]
async fn a_login_survives_a_rate_limit_on_each_of_its_requests() {
    let net = Net::devnet().await;
    let (gateway, sent) = (net.gateway(), net.sent().await);
    let mut seen = std::collections::HashSet::new();
    gateway.script(move |method, _| match seen.insert(method.to_owned()) {
        true => Action::error(200, -32005, "rate limit exceeded"),
        false => Action::Pass,
    });
    net.registry_through(&gateway.url)
        .login(key(1), Expiry::NEVER, &[ADD_PIECES], "")
        .await
        .unwrap();
    assert_eq!(net.sent().await, sent + 1);
}

#[tokio::test]
async fn a_failure_that_outlasts_the_timeout_gets_no_other_diagnosis() {
    let net = Net::solidity().await;
    let gateway = net.gateway();
    let registry = net.registry_through(&gateway.url).with_timeout(Duration::from_millis(300));
    for method in ["eth_call", "eth_getCode"] {
        gateway.on(method, usize::MAX, Action::error(429, 429, "too many requests"));
        let error = registry.grants_of(net.identity, key(1)).await.unwrap_err();
        assert!(error.is_transient(), "{method}: {error}");
    }
    gateway.on("eth_call", usize::MAX, Action::Hang);
    assert_fails!(registry.probe().await, error if error.to_string().contains("within 300ms"));
}

#[tokio::test]
async fn no_form_of_an_error_has_the_urls_key() {
    let net = Net::solidity().await;
    let gateway = net.gateway();
    let url = format!("{}/v2/secret-key?token=other-secret", gateway.url);
    let registry =
        Registry::new(net.address, connect(&url, &net.wallet)).with_timeout(Duration::ZERO);
    let echoes = [
        Action::Http(404, "Nothing at /v2/secret-key?token=other-secret"),
        Action::Http(200, "<a href=%2Fv2%2Fsecret-key>"),
        Action::Refuse("the key SECRET-KEY is unknown"),
        Action::Answer("other-secret".into()),
        Action::Drop,
    ];
    for echo in echoes {
        gateway.on("eth_call", usize::MAX, echo);
        let error = registry.probe().await.unwrap_err();
        assert!(matches!(error, Error::Rpc(_)));
        assert!(!format!("{error} {error:?}").to_lowercase().contains("secret"), "{error:?}");
    }
}

#[tokio::test]
async fn the_timeout_bounds_a_whole_read_and_not_each_request() {
    let net = Net::solidity().await;
    let url = gateway::start(&net.url, |_, _| Action::Delay(Duration::from_millis(700)));
    let registry = net.registry_through(&url).with_timeout(Duration::from_secs(1));
    assert_fails!(
        registry.check(net.identity, key(1), ADD_PIECES).await,
        error if error.to_string().contains("did not answer within 1s")
    );
}

#[tokio::test]
async fn a_write_that_waits_behind_others_gives_up_unsent() {
    let net = Net::solidity().await;
    let gateway = net.gateway();
    gateway.on("eth_sendRawTransaction", usize::MAX, Action::Hang);
    let patient = net.registry_through(&gateway.url).with_timeout(PATIENCE);
    let hasty = Options { timeout: Duration::from_secs(3), ..Options::default() };
    let hasty = patient.clone().with_options(hasty);
    let first = tokio::spawn(async move { patient.revoke(key(1), &[ADD_PIECES], "").await });
    while gateway.calls("eth_sendRawTransaction").is_empty() {
        tokio::time::sleep(Duration::from_millis(10)).await;
    }
    assert_fails!(
        hasty.revoke(key(2), &[ADD_PIECES], "").await,
        error if error.to_string().contains("so it was not sent")
    );
    assert_eq!(gateway.calls("eth_sendRawTransaction").len(), 1);
    first.abort();
}
