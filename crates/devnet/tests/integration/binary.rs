//! The `stylus-devnet` command.

use std::{
    io::{BufRead, BufReader},
    process::{Child, Command, Stdio},
};

use serde_json::json;

use crate::{rpc::Client, support::*};

struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        self.0.kill().unwrap();
        self.0.wait().unwrap();
    }
}

fn devnet(args: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_stylus-devnet"));
    command.args(args.split(' '));
    command
}

fn start(args: &str) -> (Running, String) {
    let mut running = Running(devnet(args).stdout(Stdio::piped()).spawn().unwrap());
    let line = BufReader::new(running.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    assert!(line.starts_with("Listening on http://127.0.0.1:"), "{line}");
    (running, line.replace("Listening on ", ""))
}

#[tokio::test]
async fn it_announces_its_url_and_obeys_its_flags() {
    let (_running, url) = start(
        "--port 0 --chain-id 314159 --gas-limit 3000000 --max-log-range 1 --refuse-offchain-activation",
    );
    let node = Client::new(url);
    assert_eq!(node.ok("eth_chainId", json!([])).await, "0x4cb2f");
    assert_eq!(node.block("latest").await["gasLimit"], "0x2dc6c0");
    node.ok("evm_mine", json!([])).await;
    node.fails("eth_getLogs", json!([{"fromBlock": "0x0"}]), "max block range 1").await;
    let activate = json!([{"to": ARB_WASM, "data": activation(ALICE).data}]);
    node.fails("eth_call", activate.clone(), "not allowed in eth_call").await;

    let (_running, url) = start("--port 0 --pause-activation");
    Client::new(url).fails("eth_call", activate, "out of gas").await;
}

#[test]
fn a_port_in_use_gets_one_clear_line() {
    let (_running, url) = start("--port 0");
    let port = url.rsplit(':').next().unwrap();
    let output = devnet(&format!("--port {port}")).output().unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert_eq!((output.status.code(), message.lines().count()), (Some(1), 1));
    assert!(message.contains(&format!("can't listen on port {port}")), "{message}");
}

#[test]
fn help_shows_nitro_devnodes_defaults_and_bad_values_are_refused() {
    let help = String::from_utf8(devnet("--help").output().unwrap().stdout).unwrap();
    assert!(help.contains("[default: 8547]") && help.contains("[default: 412346]"), "{help}");
    for bad in ["--port 65536", "--port 0 --chain-id 0", "--port 0 --gas-limit 1"] {
        assert_eq!(devnet(bad).output().unwrap().status.code(), Some(2), "{bad}");
    }
}

#[tokio::test]
async fn the_gateway_announces_its_url_and_is_steered_over_json_rpc() {
    let (_devnet, node_url) = start("--port 0");
    let (_gateway, url) = start(&format!("gateway --port 0 --node {node_url}"));
    let gateway = Client::new(url);
    let rule = json!({ "times": 1, "reply": { "error": { "code": 429, "message": "slow down" } } });
    gateway.ok("gateway_configure", json!([{ "rules": [rule] }])).await;
    gateway.fails("eth_chainId", json!([]), "slow down").await;
    assert_eq!(gateway.ok("eth_chainId", json!([])).await, "0x64aba");

    let output = devnet("gateway --port 0 --node ws://127.0.0.1:1").output().unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert_eq!(message, "error: --node: the node's URL must begin with http://\n");
}
