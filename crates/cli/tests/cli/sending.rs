//! The flags of every command that sends.

use alloy::primitives::U256;
use serde_json::{Value, json};
use session_key_client::fwss;

use crate::{support::*, user::User};

#[tokio::test(flavor = "multi_thread")]
async fn a_dry_run_gives_the_cost_and_sends_nothing() {
    let net = Net::devnet().await;
    let (user, signer) = (User::of(&net), key(1));
    net.login(signer, fwss::ALL).await;
    let sent = net.sent().await;
    for command in
        [format!("revoke {signer}"), format!("revoke {signer} -p fwss"), "revoke --all".into()]
    {
        let text = user.ok(&format!("{command} --dry-run"));
        assert!(text.starts_with(&format!("Would send from {} on chain 412346", net.identity)));
        assert!(text.contains(" ETH") && text.ends_with("Nothing was sent"), "{text}");
    }
    user.fails(&format!("renounce {signer} --dry-run"), "holds nothing");
    let login = format!("login {} -p fwss --fund 0.001ether", key(2));
    let quote = user.json(&format!("{login} --dry-run"));
    assert_eq!(net.sent().await, sent);

    let before = net.balance(net.identity).await;
    user.ok(&login);
    let paid = before - net.balance(net.identity).await;
    let quoted: U256 = quote["cost"].as_str().unwrap().parse().unwrap();
    assert!(paid <= quoted && quoted - paid < U256::from(10_u64.pow(13)), "{paid} {quote}");
}

#[tokio::test(flavor = "multi_thread")]
async fn the_gas_limit_and_price_reach_the_transaction() {
    let net = Net::devnet().await;
    let user = User::of(&net);
    for command in [format!("login {} -p fwss", key(1)), format!("revoke {}", key(1))] {
        let sent = user.json(&format!("{command} --gas-limit 1048576 --gas-price 0.3gwei"));
        let hash = &sent["transactions"][0]["hash"];
        let mined: Value = net.rpc("eth_getTransactionByHash", json!([hash])).await;
        assert_eq!(
            (&mined["gas"], &mined["maxFeePerGas"]),
            (&json!("0x100000"), &json!("0x11e1a300"))
        );
    }
}
