use std::net::TcpListener;

use alloy::{providers::Provider, signers::local::PrivateKeySigner};
use serde_json::{Value, json};

use crate::{
    support::{proxy::Action, *},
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
    let poor = user.with("PRIVATE_KEY", PrivateKeySigner::random().to_bytes());
    poor.fails(&format!("login {signer} -p fwss"), "too little ether");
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
    let silent = proxy::start(&net.url, |_, _| Action::Hang);
    let website = proxy::start(&net.url, |_, _| Action::Http(200, "<html>\n\u{1b}[2J"));
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let hangs_up = format!("http://{}", listener.local_addr().unwrap());
    std::thread::spawn(move || listener.incoming().for_each(drop));
    let cases = [
        (hangs_up, "", "can't reach the node"),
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
    let mut is_first = true;
    let url = proxy::start(&net.url, move |_, _| {
        if std::mem::take(&mut is_first) { Action::Http(429, "") } else { Action::Pass }
    });
    assert_eq!(User::of(&net).with("ETH_RPC_URL", url).json("list")["keys"], json!([]));
}

#[tokio::test(flavor = "multi_thread")]
async fn the_hash_is_shown_when_the_answer_or_the_receipt_is_lost() {
    let net = Net::devnet().await;
    for (lost, cause) in [
        ("eth_sendRawTransaction", "did not answer"),
        ("eth_getTransactionReceipt", "no receipt yet"),
    ] {
        let url =
            proxy::start(
                &net.url,
                move |method, _| {
                    if method == lost { Action::PassAndHang } else { Action::Pass }
                },
            );
        let run =
            User::of(&net).with("ETH_RPC_URL", url).run(&format!("revoke {} --timeout 2", key(1)));
        assert!(run.code == 2 && run.err.contains(cause), "{run:?}");
        assert_eq!(shown_receipt(&net, &run).await["status"], "0x1");
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_reverted_transaction_gets_its_hash_and_cause() {
    let net = Net::devnet().await;
    let url = proxy::start(&net.url, |method, _| match method {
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
