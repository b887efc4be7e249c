//! What the first release wrote and offered keeps working.

use std::fs;

use alloy::providers::Provider;
use serde_json::{Value, json};
use session_key_client::program::{Code, DEFAULT_MAX_DATA_FEE, Program};
use stylus_devnet::{Config, DEV_KEY, Server};

use crate::{support::*, user::User};

fn fixture(name: &str) -> String {
    fs::read_to_string(format!("{ROOT}/tests/fixtures/release-1/{name}")).unwrap()
}

#[tokio::test(flavor = "multi_thread")]
async fn its_key_file_and_messages_work_on_its_program_and_on_todays() {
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

#[test]
fn every_command_still_has_its_flags() {
    let (user, released) = (User::offline(), fixture("flags.txt"));
    assert_eq!(released.lines().count(), 18);
    for (command, flags) in released.lines().map(|line| line.split_once(": ").unwrap()) {
        let help = user.ok(&format!("{command} --help"));
        let options = help.lines().map(str::trim).filter(|line| line.starts_with('-'));
        let offered: Vec<&str> = options.flat_map(|line| line.split([' ', ',']).take(3)).collect();
        for flag in flags.split(' ') {
            assert!(offered.contains(&flag), "{command} {flag}");
        }
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn todays_commands_work_on_its_program() {
    let net = Net::first_release().await;
    let user = User::of(&net);
    for number in 1..=2 {
        user.ok(&format!("login {} -p fwss", key(number)));
    }
    user.ok(&format!("check {} -p fwss", key(1)));
    user.ok(&format!("revoke {}", key(1)));
    assert!(user.ok("list").ends_with("has 1 key: 1 live, 0 expired"));
    assert!(user.ok("revoke --all").starts_with("Revoked 1 key of"));
    assert_eq!(user.json("list")["keys"], json!([]));
}
