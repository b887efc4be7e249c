//! What the earlier releases wrote and offered keeps working.

use std::fs;

use alloy::{primitives::Bytes, providers::Provider};
use serde_json::{Value, json};
use session_key_client::{
    Error,
    program::{Code, DEFAULT_MAX_DATA_FEE, Program},
};
use stylus_devnet::{Config, DEV_KEY, Server};

use crate::{support::*, user::User};

fn fixture(name: &str) -> String {
    fs::read_to_string(format!("{ROOT}/tests/fixtures/release-1/{name}")).unwrap()
}

#[tokio::test(flavor = "multi_thread")]
async fn the_first_releases_key_file_and_messages_work_on_its_program_and_on_todays() {
    for code in [&Code::from_wasm(FIRST_RELEASE).unwrap(), &CODE] {
        let node = Server::start(Config::default()).await.unwrap();
        let provider = connect(&node.url(), &owner());
        // The messages are for the first contract of the development key.
        let (program, _) = Program::deploy(provider.clone(), code, PATIENCE).await.unwrap();
        program.activate(DEFAULT_MAX_DATA_FEE).await.unwrap();
        let user = User::offline().with("ETH_RPC_URL", node.url());
        let user =
            user.with("SESSION_KEY_REGISTRY", program.address()).with("PRIVATE_KEY", DEV_KEY);
        let rpc = async |method: &'static str, params: Value| -> Value {
            provider.raw_request(method.into(), params).await.unwrap()
        };
        for name in ["app.key", "login.json", "revoke.json", "renounce.json"] {
            user.write(name, fixture(name));
        }
        let signer = user.json("list --key-file app.key")["identity"].as_str().unwrap().to_owned();
        let check = format!("check {signer} -p AddPieces,CreateDataSet");
        user.ok("send login.json");
        // Both revocations have nonce 0, so each starts from the same state.
        for revocation in ["revoke.json", "renounce.json"] {
            let snapshot = rpc("evm_snapshot", json!([])).await;
            user.ok(&check);
            user.ok(&format!("send {revocation}"));
            assert_eq!(user.run(&check).code, 1);
            rpc("evm_revert", json!([snapshot])).await;
        }
    }
}

async fn second_release() -> Net {
    let wasm = fs::read(format!("{ROOT}/tests/fixtures/release-2/session_key_registry.wasm"));
    Net::empty(Config::default()).await.with_code(&Code::from_wasm(&wasm.unwrap()).unwrap()).await
}

async fn second_release_with_its_front() -> Net {
    let mut net = second_release().await;
    let front = fs::read_to_string(format!("{ROOT}/tests/fixtures/release-2/front.json")).unwrap();
    let front: Value = serde_json::from_str(&front).unwrap();
    let init_code: Bytes = front["initCode"].as_str().unwrap().parse().unwrap();
    net.address = net.create([&init_code[..], &net.address.into_word()[..]].concat().into()).await;
    net
}

fn todays_commands_work(net: &Net, version: &str, cancels: bool) {
    let user = User::of(net);
    let status = user.json("status");
    assert_eq!(
        (&status["release"], &status["earlierRelease"], &status["thisRelease"]),
        (&json!(version), &json!(true), &json!(false))
    );
    assert!(user.ok("status").contains(&format!("Code        an earlier release ({version})")));
    user.ok(&format!("login {} -p fwss", key(1)));
    user.write("message", user.ok(&format!("sign login {} -p fwss", key(2))));
    user.ok("send message");
    user.ok(&format!("check {} -p fwss", key(1)));
    user.ok(&format!("revoke {}", key(1)));
    assert!(user.ok("list").ends_with("has 1 key: 1 live, 0 expired"));
    assert_eq!(user.json("revoke --all")["signedLoginsCancelled"], cancels);
    assert_eq!(user.json("list")["keys"], json!([]));
    assert_eq!(user.ok("history").matches("granted").count(), 2);
}

#[tokio::test(flavor = "multi_thread")]
async fn todays_commands_work_on_the_first_release() {
    todays_commands_work(&Net::first_release().await, "0.1.0+4fab2a6", false);
}

#[tokio::test(flavor = "multi_thread")]
async fn todays_front_claims_no_cancellation_that_the_first_release_would_ignore() {
    let net = Net::first_release().await.with_front().await;
    todays_commands_work(&net, "0.1.0+4fab2a6", false);
    let cancelled = net.registry().cancel_signed_logins().await;
    assert!(matches!(cancelled, Err(Error::MissingFunction { .. })), "{cancelled:?}");
}

#[tokio::test(flavor = "multi_thread")]
async fn todays_commands_work_on_the_second_release() {
    todays_commands_work(&second_release().await, "0.1.0+0c8f467", true);
}

#[tokio::test(flavor = "multi_thread")]
async fn todays_commands_work_through_the_earlier_front_also_during_a_stop() {
    let net = second_release_with_its_front().await;
    todays_commands_work(&net, "0.1.0+0c8f467", true);
    let user = User::of(&net);
    assert_eq!(user.json("status")["frontRelease"], "0.1.0+0c8f467");

    user.ok(&format!("login {} -p fwss", key(3)));
    net.stop_and_pause().await;
    let revoked = user.run("revoke --all");
    assert!(revoked.code == 0 && revoked.err.contains("are not cancelled"), "{revoked:?}");
    assert_eq!(user.run(&format!("check {} -p AddPieces", key(3))).code, 1);
}
