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
    user::{BINARY, User, unwrapped},
};

fn parameters(link: &str) -> BTreeMap<String, Vec<String>> {
    let mut parameters: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for (name, value) in form_urlencoded::parse(link.split_once('#').unwrap().1.as_bytes()) {
        parameters.entry(name.into()).or_default().push(value.into());
    }
    parameters.remove("check").expect("the link has a check value");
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
        assert_eq!(result["shortened"], true);
        assert_eq!(child.wait().unwrap().code(), Some(code));
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_rerun_counts_the_approval_while_most_of_its_time_is_left() {
    let net = Net::devnet().await;
    let user = User::of(&net);
    let request = format!("request {} -p fwss --expires 4d", key(1));
    user.ok(&format!("login --request {}", user.ok(&format!("{request} --no-wait"))));
    net.wait(5).await;
    assert!(!user.run(&format!("{request} --wait 60")).err.contains("less time"));
    net.wait(3600).await;
    let named = format!("{request} --identity {}", net.identity);
    for rerun in [&named, &request] {
        let run = user.run(&format!("{rerun} --wait 60"));
        assert!(
            run.code == 0 && run.out.contains(&format!("Granted by {}", net.identity)),
            "{run:?}"
        );
        assert!(run.err.contains("less time was granted"), "{run:?}");
    }
    net.wait(DAY).await;
    let renewal = user.run(&format!("{named} --wait 4"));
    assert!(renewal.code == 2 && renewal.err.contains("no grant came"), "{renewal:?}");
}

#[tokio::test(flavor = "multi_thread")]
async fn login_grants_what_a_link_asks_or_less_and_only_where_it_is_meant() {
    let net = Net::devnet().await;
    let (user, signer, wallet) = (User::of(&net), key(1), net.identity);
    let call = format!("{}:transfer(address,uint256)", key(2));
    let request =
        format!("request {signer} -p AddPieces,{call} --expires 7d --origin app --no-wait");
    let link = user.ok(&format!("{request} --identity {wallet}"));
    let login = format!("login --request {link}");
    let cases = [
        (format!("{login} --expires 8d"), "later than the link asks"),
        (format!("{login} -p CreateDataSet"), "does not ask for"),
        (format!("{login} --registry {}", key(3)), "the link is for the registry at"),
        (format!("{login} --private-key {}", owner().to_bytes()), "the link asks the wallet"),
        (login[..login.rfind('&').unwrap()].to_owned(), "cut short"),
        (login.replace("origin=app", "origin=apq"), "was changed"),
    ];
    for (command, cause) in cases {
        user.fails(&command, cause);
    }
    let released = format!("login --request chain{}", link.split_once("&chain").unwrap().1);
    user.fails(&released.replace("chain=412346", "chain=1"), "is for chain 1");

    let stranger = User::offline().with("ETH_RPC_URL", &net.url);
    let printed = stranger.run(&format!("{login}). --safe-file batch"));
    let claim = "0xa9059cbb (said to be transfer(address,uint256))";
    assert!(
        unwrapped(&printed.err).contains(claim)
            && printed.out.contains(&format!("--from {wallet}")),
        "{printed:?}"
    );

    let check = |permission: &str| user.run(&format!("check {signer} -p {permission}")).code;
    user.ok(&format!("{released} -p AddPieces --expires 1d"));
    assert_eq!((check("AddPieces"), check("AddPieces --valid-for 2d"), check(&call)), (0, 1, 1));
    let event = &user.json(&login)["transactions"][0]["events"][0];
    assert_eq!(event["origin"], "app");
    assert_eq!(event["expiry"], parameters(&link)["expiry"][0]);
    assert_eq!(
        (check(&format!("{call} --valid-for 6d")), check(&format!("{call} --valid-for 8d"))),
        (0, 1)
    );
    net.wait(8 * DAY).await;
    user.fails(&login, "ask for a new one");
}
