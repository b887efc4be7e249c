use std::{
    collections::BTreeMap,
    io::{BufRead, BufReader, Read},
    process::Stdio,
};

use alloy::primitives::U256;
use serde_json::Value;
use session_key_client::{Expiry, Permission, Registry, fwss};

use crate::{
    support::*,
    user::{BINARY, User},
};

fn parameters(link: &str) -> BTreeMap<String, Vec<String>> {
    let mut parameters: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for (name, value) in form_urlencoded::parse(link.split_once('#').unwrap().1.as_bytes()) {
        parameters.entry(name.into()).or_default().push(value.into());
    }
    parameters
}

#[tokio::test(flavor = "multi_thread")]
async fn the_link_says_what_is_asked_and_carries_no_api_key() {
    let net = Net::devnet().await;
    let (user, signer) = (User::of(&net), key(1));
    let call = format!("{}:transfer(address,uint256)", key(2));
    let request = format!("request {signer} -p {call} --expires never --origin a&b=é --no-wait");
    let link = user.ok(&request);
    assert!(link.starts_with("http://127.0.0.1:8540/#"), "{link}");
    let expected = [
        ("chain", "412346".to_owned()),
        ("registry", net.address.to_string()),
        ("rpc", net.url.trim_end_matches('/').to_owned()),
        ("key", signer.to_string()),
        ("expiry", U256::MAX.to_string()),
        ("origin", "a&b=é".to_owned()),
        ("permission", format!("{}:{call}", call.parse::<Permission>().unwrap())),
    ];
    assert_eq!(parameters(&link), expected.map(|(name, value)| (name.into(), vec![value])).into());

    let keyed = user.ok(&format!("{request} --rpc-url {}/v2/api-key", net.gateway().url));
    assert!(!parameters(&keyed).contains_key("rpc"), "{keyed}");
    user.fails(&format!("{request} --page file:///page"), "http://");
}

#[tokio::test(flavor = "multi_thread")]
async fn it_waits_for_the_named_wallet_and_says_when_only_a_part_was_granted() {
    let net = Net::devnet().await;
    let (user, stranger) =
        (User::of(&net), Registry::new(net.address, connect(&net.url, &owner())));
    for (signer, granted, code) in [(key(1), fwss::ALL, 0), (key(2), &fwss::ALL[..1], 1)] {
        let request = format!(
            "request {signer} -p fwss --identity {} --interval 0.02 --wait 60 --json",
            net.identity
        );
        let mut command = user.command(BINARY);
        command.args(request.split(' ')).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut child = command.spawn().unwrap();
        let (mut out, mut text) = (BufReader::new(child.stdout.take().unwrap()), String::new());
        out.read_line(&mut text).unwrap();
        assert!(text.starts_with("{\"link\":"), "{text}");

        stranger.login(signer, Expiry::NEVER, fwss::ALL, "").await.unwrap();
        let shortened = net.after(600).await;
        net.registry().login(signer, shortened, granted, "").await.unwrap();
        text.clear();
        out.read_to_string(&mut text).unwrap();
        let result: Value = serde_json::from_str(&text).unwrap();
        assert_eq!(result["identity"], net.identity.to_string());
        assert_eq!(result["permissions"][0]["expiry"], shortened.0.to_string());
        assert_eq!(child.wait().unwrap().code(), Some(code));
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn an_earlier_grant_counts_only_if_it_lasts_as_long_as_asked() {
    let net = Net::devnet().await;
    let user = User::of(&net);
    user.ok(&format!("login {} -p fwss --expires 2h", key(1)));
    let request = format!("request {} -p fwss --identity {} --wait 0.001", key(1), net.identity);
    assert!(user.ok(&request).contains("Granted by"));
    let longer = user.run(&format!("{request} --expires 3h"));
    assert!(longer.code == 2 && longer.err.contains("no grant came"), "{longer:?}");
}
