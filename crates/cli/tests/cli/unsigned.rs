//! Wallets that keep their private key. `cast` stands in for them.

use alloy::{
    primitives::{B256, U256},
    rpc::types::TransactionRequest,
};
use serde_json::{Value, json};
use session_key_client::fwss;

use crate::{support::*, user::User};

fn keyless(net: &Net) -> User {
    User::of(net).with("PRIVATE_KEY", "")
}

#[track_caller]
fn cast(user: &User, lines: &str, secret: B256) -> String {
    let lines: Vec<_> =
        lines.lines().map(|line| format!("{line} --private-key {secret}")).collect();
    let run = user.shell(&lines.join("\n"));
    assert_eq!(run.code, 0, "{lines:?}: {run:?}");
    run.out.trim().to_owned()
}

#[tokio::test(flavor = "multi_thread")]
async fn the_printed_cast_lines_log_in_renounce_and_revoke() {
    let net = Net::devnet().await;
    let (user, wallet, secret) = (keyless(&net), net.identity, net.wallet.to_bytes());
    let signer = user.ok("keygen app.key");
    let check = format!("check {signer} -p fwss --identity {wallet}");
    let unsigned = |command: &str| user.ok(&format!("{command} --identity {wallet} --unsigned"));

    let login = unsigned(&format!("login {signer} -p fwss --fund 0.5ether --origin it's;$HOME"));
    assert_eq!(user.run(&check).code, 1);
    cast(&user, &login, secret);
    user.ok(&check);
    assert_eq!(net.balance(signer.parse().unwrap()).await, U256::from(5 * 10_u64.pow(17)));

    assert_eq!(unsigned("renounce"), user.ok(&format!("renounce {wallet} --unsigned")));
    cast(&user, &unsigned("renounce"), user.read("app.key").trim().parse().unwrap());
    assert_eq!(user.run(&check).code, 1);

    net.login(key(1), fwss::ALL).await;
    assert!(unsigned("revoke --all --ledger").ends_with("--chain 412346 --ledger"));
    cast(&user, &unsigned("revoke --all"), secret);
    assert!(net.registry().session_keys(wallet).await.unwrap().is_empty());
}

#[tokio::test(flavor = "multi_thread")]
async fn the_calls_in_json_and_for_a_safe_revoke_while_the_program_is_stopped() {
    let net = Net::front().await;
    net.login(key(1), fwss::ALL).await;
    net.stop_and_pause().await;
    let (user, wallet) = (keyless(&net), net.identity);
    user.fails(&format!("login {} -p fwss --identity {wallet} --unsigned", key(2)), "pause");

    let printed = user.json(&format!("revoke {} --identity {wallet} --safe-file batch", key(1)));
    let batch: Value = serde_json::from_str(&user.read("batch")).unwrap();
    assert_eq!((&batch["transactions"], &batch["chainId"]), (&printed["calls"], &json!("412346")));
    assert_eq!(batch["meta"]["createdFromSafeAddress"], wallet.to_string());
    let data = &printed["calls"][0]["data"];
    let call = json!({ "to": net.address.to_string(), "data": data, "value": "0" });
    assert_eq!(printed["calls"], json!([call]));

    transact(&net.provider(), serde_json::from_value::<TransactionRequest>(call).unwrap()).await;
    assert_eq!(user.run(&format!("check {} -p fwss --identity {wallet}", key(1))).code, 1);
}

#[tokio::test(flavor = "multi_thread")]
async fn typed_data_that_cast_signs_is_sent_with_that_signature() {
    let net = Net::devnet().await;
    let (user, wallet) = (User::of(&net), owner());
    let check = format!("check {} -p fwss --identity {}", key(1), wallet.address());
    // After the revocation, the login nonce no longer fits a JSON number.
    for (command, code) in [("revoke", 1), ("login -p fwss --expires never --origin café", 0)] {
        let sign = format!("sign {command} {} --identity {} --unsigned", key(1), wallet.address());
        user.write("typed.json", user.ok(&sign));
        user.fails("send typed.json", "pass --signature");
        let signature =
            cast(&user, "cast wallet sign --data --from-file typed.json", wallet.to_bytes());
        user.ok(&format!("send typed.json --signature {signature}"));
        assert_eq!(user.run(&check).code, code);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn identity_alone_does_not_send_from_another_wallet() {
    let net = Net::devnet().await;
    User::of(&net).fails(&format!("revoke {} --identity {}", key(1), key(2)), "pass --unsigned");
}
