//! "Try again" is waited out, and is never taken for an answer.

use std::time::Duration;

use alloy::{rpc::json_rpc::ErrorPayload, transports::RpcError};
use session_key_client::{Error, Expiry, Failure, Registry, fwss::ADD_PIECES, text::hide_url};

use crate::{assert_fails, support::*};

#[test]
fn answers_are_sorted_by_their_words_and_then_by_their_codes() {
    use Failure::{Passing, Refused, TooLarge};
    let answers = [
        (-32005, "rate limit exceeded", Passing),
        (-32005, "limit exceeded", Passing),
        (-32007, "15/second request limit reached", Passing),
        (429, "Zu viele Anfragen", Passing),
        (-32000, "header not found", Passing),
        (-32000, "invalid block range params", Passing),
        (-32000, "unknown block", Passing),
        (-32603, "Internal error", Passing),
        (-32005, "query returned more than 10000 results. Try again with fewer", TooLarge),
        (-32600, "You can make eth_getLogs requests with up to a 10 block range", TooLarge),
        (-32614, "eth_getLogs is limited to a 10,000 range", TooLarge),
        (-32600, "batch too large", TooLarge),
        (-32000, "oversized data", TooLarge),
        (3, "execution reverted: rate limit", Refused),
        (-32603, "insufficient funds for transfer", Refused),
        (-32000, "error ProgramNeedsUpgrade(1, 2)", Refused),
        (-32000, "finalized block not found", Refused),
        (-32000, "historical state is unavailable", Refused),
        (-32601, "the method does not exist/is not available", Refused),
    ];
    for (code, message, failure) in answers {
        let error = RpcError::ErrorResp(ErrorPayload { code, message: message.into(), data: None });
        assert_eq!(Failure::of(&error), failure, "{message}");
    }
}

#[tokio::test]
async fn every_passing_failure_is_waited_out() {
    let net = Net::devnet().await;
    net.login(key(1), &[ADD_PIECES]).await;
    let gateway = net.gateway();
    let registry = net.registry_through(&gateway.url);
    for failure in Action::passing_failures() {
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
        assert!(error.is_passing(), "{method}: {error}");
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

#[test]
fn a_urls_secrets_are_hidden_however_they_come_back() {
    let url = "https://ann:p%40ssw@node.test/v2/Path-Key-0123456789?apikey=query%2Fkey-abcdef";
    let echoes = [
        ("Nothing at /v2/Path-Key-0123456789", "Nothing at /v2/<hidden>"),
        ("bad key PATH-KEY-0123...", "bad key <hidden>..."),
        ("got query/key-abcdef", "got query/<hidden>"),
        ("p@ssw or p%40ssw", "<hidden> or <hidden>"),
        ("Basic YW5uOnBAc3N3", "Basic <hidden>"),
        ("from (http://bob:pw@other.test:1/k?x=y)", "from (http://other.test:1)"),
        ("cannot reach node.test, é", "cannot reach node.test, é"),
    ];
    for (text, shown) in echoes {
        assert_eq!(hide_url(text, url), shown);
    }
}
