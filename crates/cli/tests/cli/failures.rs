use std::net::TcpListener;

use alloy::{providers::Provider, signers::local::PrivateKeySigner};
use serde_json::{Value, json};
use session_key_client::fwss;

use crate::{
    support::*,
    user::{Run, User},
};

/// The receipt of the transaction whose hash was shown.
async fn shown_receipt(net: &Net, run: &Run) -> Value {
    let hash = run.err.lines().find_map(|line| line.strip_prefix("Sending transaction "));
    net.rpc("eth_getTransactionReceipt", json!([hash.expect(&run.err)])).await
}

#[tokio::test(flavor = "multi_thread")]
async fn bad_input_gets_one_line_and_sends_nothing() {
    let net = Net::devnet().await;
    let (user, signer) = (User::of(&net), key(1));
    let sent = net.provider().get_transaction_count(net.identity).await.unwrap();
    let cases = [
        ("-p AddPeices", "the names are CreateDataSet, AddPieces"),
        ("-p 0x954bdc25", "64 hex digits, not 8"),
        ("-p fwss --expires 1893459600000", "milliseconds"),
        ("-p fwss --expires 2020-01-01", "--expires: 2020-01-01 00:00:00 UTC is in the past"),
        ("-p fwss --expires -1h", "in the past"),
        ("-p fwss --expires 01/02/2030", "ambiguous"),
        ("-p fwss --fund 0.01", "needs a unit"),
        ("-p fwss --fund 1000ether", "too little ether"),
        ("-p fwss --registry 0x5aAeb6053F3E94C9b9A09f33669435E7Ef1BeAee", "checksum"),
        (&format!("-p fwss --registry {}", key(2)), "no contract at"),
    ];
    for (options, cause) in cases {
        user.fails(&format!("login {signer} {options}"), cause);
    }
    user.fails(&format!("login 0x{} -p fwss", "0".repeat(40)), "zero address");
    user.fails(&format!("login {} -p fwss --fund 1wei", net.address), "leave out --fund");
    user.fails(&format!("renounce {signer}"), "holds nothing from");
    user.fails(&format!("check {signer} -p fwss --registry {}", key(2)), "no contract at");
    assert_eq!(net.provider().get_transaction_count(net.identity).await.unwrap(), sent);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_lack_of_funds_names_the_address_its_balance_and_the_need() {
    let net = Net::devnet().await;
    let poor = PrivateKeySigner::random();
    net.login(poor.address(), fwss::ALL).await;
    let user = User::of(&net).with("PRIVATE_KEY", poor.to_bytes());
    let run = user.run(&format!("renounce {}", net.identity));
    let error = run.err.lines().last().unwrap();
    for words in [&poor.address().to_string(), " 0 ETH", "need", "sign renounce"] {
        assert!(run.code == 2 && error.contains(words), "{run:?}");
    }
}

#[test]
fn a_missing_setting_is_named() {
    let user = User::offline();
    user.fails("status", "SESSION_KEY_REGISTRY");
    user.fails("list", "--identity");
    user.fails("activate", "PRIVATE_KEY");
    let user = user.with("SESSION_KEY_REGISTRY", key(1));
    user.fails("status", "ETH_RPC_URL");
    user.fails("status --rpc-url nowhere", "http://");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_dead_silent_or_foreign_server_gets_one_line_without_the_api_key() {
    let net = Net::devnet().await;
    let user = User::of(&net);
    let silent = gateway::start(&net.url, |_, _| Action::Hang);
    let website = gateway::start(&net.url, |_, _| Action::Http(200, "<html>\n\u{1b}[2J"));
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let hangs_up = format!("http://{}", listener.local_addr().unwrap());
    std::thread::spawn(move || listener.incoming().for_each(drop));
    let cases = [
        (hangs_up, " --timeout 1", "can't reach the node"),
        (silent, " --timeout 0.2", "did not answer within 200ms"),
        (website, "", "not that of an Ethereum node"),
    ];
    for (url, option, cause) in cases {
        let line = user
            .fails(&format!("check {} -p fwss --rpc-url {url}/v2/api-key{option}", key(1)), cause);
        assert!(!line.contains("api-key") && !line.contains('\u{1b}'), "{line}");
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_rate_limit_is_waited_out() {
    let net = Net::devnet().await;
    let gateway = net.gateway();
    let user = User::of(&net).with("ETH_RPC_URL", &gateway.url);
    for failure in [Action::Http(429, ""), Action::error(200, -32005, "rate limit exceeded")] {
        gateway.on("eth_call", 2, failure);
        assert_eq!(user.json("list")["keys"], json!([]));
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_write_names_its_wallet_chain_and_hash_once_however_often_it_is_sent() {
    let net = Net::devnet().await;
    let gateway = net.gateway();
    gateway.on("eth_sendRawTransaction", 2, Action::Http(503, "busy"));
    let user = User::of(&net).with("ETH_RPC_URL", &gateway.url);
    let run = user.run(&format!("login {} -p fwss", key(1)));
    let lines: Vec<&str> = run.err.lines().collect();
    assert_eq!(lines[0], format!("Sending from {} on chain 412346", net.identity));
    assert!(run.code == 0 && lines.len() == 2, "{run:?}");
    assert_eq!(shown_receipt(&net, &run).await["status"], "0x1");
}

#[tokio::test(flavor = "multi_thread")]
async fn the_hash_is_shown_when_the_receipt_is_lost() {
    let net = Net::devnet().await;
    let gateway = net.gateway();
    gateway.on("eth_getTransactionReceipt", usize::MAX, Action::PassAndHang);
    let user = User::of(&net).with("ETH_RPC_URL", &gateway.url);
    let run = user.run(&format!("revoke {} --timeout 2", key(1)));
    assert!(run.code == 2 && run.err.contains("may still go through"), "{run:?}");
    assert_eq!(shown_receipt(&net, &run).await["status"], "0x1");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_reverted_transaction_gets_its_hash_and_cause() {
    let net = Net::devnet().await;
    let url = gateway::start(&net.url, |method, _| match method {
        "eth_estimateGas" => Action::Answer(json!("0x80000")),
        _ => Action::Pass,
    });
    let run = User::of(&net).with("ETH_RPC_URL", url).run(&format!("renounce {}", key(1)));
    let receipt = shown_receipt(&net, &run).await;
    let line = format!(
        "error: transaction {} reverted: the key {} holds nothing",
        receipt["transactionHash"].as_str().unwrap(),
        net.identity
    );
    assert!(run.code == 2 && run.err.contains(&line), "{run:?}");
}
