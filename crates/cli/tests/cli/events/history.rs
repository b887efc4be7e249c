//! `history` on long chains, and with nodes that fail.

use alloy::primitives::U64;
use serde_json::{Value, json};
use session_key_client::fwss;

use crate::{support::*, user::User};

/// The empty blocks that [`tall_chain`] puts before the devnet's.
const HEIGHT: u64 = 400_000_000;

fn number(value: &Value) -> Option<u64> {
    value.as_str()?.parse::<U64>().ok().map(|number| number.to())
}

fn raise(value: &mut Value) {
    *value = json!(U64::from(number(value).unwrap() + HEIGHT));
}

/// A chain of 400 million blocks, on a node that serves the logs of 10,000 at once and has the
/// state from block `oldest_state` on.
fn tall_chain(net: &Net, oldest_state: u64) -> Gateway {
    let (gateway, devnet) = (net.gateway(), net.gateway());
    gateway.script(move |method, params| {
        let mut params = params.clone();
        let is_range = method == "eth_getLogs" && params[0]["blockHash"].is_null();
        let blocks: &[&str] = match method {
            "eth_getLogs" => &["/0/fromBlock", "/0/toBlock"],
            "eth_getBlockByNumber" => &["/0"],
            _ => &["/1"],
        };
        let asked = Vec::from_iter(blocks.iter().filter_map(|at| number(params.pointer(at)?)));
        if is_range && asked[1] - asked[0] >= 10_000 {
            return Action::Refuse("eth_getLogs is limited to a 10,000 range");
        }
        if method == "eth_getCode" && asked.iter().any(|&block| block < oldest_state) {
            return Action::Refuse("missing trie node 5c1f (path ) state is not available");
        }
        for (at, block) in blocks.iter().zip(asked) {
            *params.pointer_mut(at).unwrap() = json!(U64::from(block.saturating_sub(HEIGHT)));
        }
        let mut result = devnet.truth(method, params);
        match (method, &mut result) {
            ("eth_blockNumber", head) => raise(head),
            ("eth_getBlockByNumber", block) => raise(&mut block["number"]),
            ("eth_getLogs", Value::Array(logs)) => {
                logs.iter_mut().for_each(|log| raise(&mut log["blockNumber"]));
            }
            _ => {}
        }
        Action::Answer(result)
    });
    gateway
}

#[tokio::test(flavor = "multi_thread")]
async fn on_a_tall_chain_it_finds_where_the_registry_starts() {
    let net = Net::devnet().await;
    net.login(key(1), fwss::ALL).await;
    for oldest_state in [0, HEIGHT - 5_000] {
        let gateway = tall_chain(&net, oldest_state);
        let history = User::of(&net).with("ETH_RPC_URL", &gateway.url).json("history");
        assert_eq!(history["events"][0]["key"], key(1).to_string());
        assert!(gateway.round_trips() < 50, "{}", gateway.round_trips());
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn without_old_state_it_says_what_to_pass() {
    let net = Net::devnet().await;
    let block = HEIGHT + net.registry().revoke_key(key(1), "").await.unwrap().block;
    let gateway = tall_chain(&net, block);
    let user = User::of(&net).with("ETH_RPC_URL", &gateway.url);
    let run = user.run("history");
    assert!(run.code == 2 && run.err.contains("about 40000 requests"), "{run:?}");
    assert!(run.err.contains("pass --from-block") && gateway.round_trips() < 50, "{run:?}");

    gateway.forget_calls();
    let history = user.json(&format!("history --from-block {:#x}", block - 29_999));
    assert_eq!(history["events"][0]["block"], block);
    // One by hash, one that is refused, and three of 10,000 blocks.
    assert_eq!(gateway.calls("eth_getLogs").len(), 5);
}

#[tokio::test(flavor = "multi_thread")]
async fn two_thousand_events_take_few_requests_even_where_logs_have_no_time() {
    let net = Net::devnet().await;
    net.login(key(1), fwss::ALL).await;
    let gateway = net.gateway();
    gateway.mine(2_000);
    // One log, copied into each of those blocks, spares the test 2,000 transactions.
    gateway.script(|method, params| match method {
        "eth_getLogs" if params[0]["blockHash"].is_null() => Action::Edit(|logs| {
            let first = number(&logs[0]["blockNumber"]).unwrap();
            let copies = (first..first + 2_000).map(|block| {
                let mut log = logs[0].clone();
                (log["blockNumber"], log["blockTimestamp"]) =
                    (json!(U64::from(block)), json!(null));
                log
            });
            *logs = copies.collect();
        }),
        _ => Action::Pass,
    });
    let history = User::of(&net).with("ETH_RPC_URL", &gateway.url).json("history");
    let events = history["events"].as_array().unwrap();
    assert_eq!(events.iter().filter(|event| event["timestamp"].as_u64() > Some(0)).count(), 2_000);
    assert!(gateway.round_trips() <= 30, "{}", gateway.round_trips());
}

#[tokio::test(flavor = "multi_thread")]
async fn a_read_that_fails_keeps_what_it_printed_and_says_how_to_go_on() {
    let net = Net::devnet().await;
    let gateway = net.gateway();
    net.login(key(1), fwss::ALL).await;
    gateway.mine(20);
    net.login(key(2), fwss::ALL).await;
    gateway.script(|_, params| match ["fromBlock", "toBlock"].map(|end| number(&params[0][end])) {
        [Some(20..), _] => Action::Refuse("logs are off"),
        [Some(first), Some(last)] if last - first >= 10 => Action::Refuse("at most 10 blocks"),
        _ => Action::Pass,
    });
    let user = User::of(&net).with("ETH_RPC_URL", &gateway.url);
    let run = user.run("history");
    assert!(run.code == 2 && run.out.contains(&key(1).to_string()), "{run:?}");
    assert!(run.err.contains("logs are off") && run.err.contains("--from-block 20"), "{run:?}");
    assert!(run.out.lines().all(|line| line.len() <= 100), "{run:?}");

    let partial: Value = serde_json::from_str(&user.run("history --json").out).unwrap();
    assert_eq!(
        (partial["events"].as_array().unwrap().len(), &partial["nextBlock"]),
        (1, &json!(20))
    );
    let rest = User::of(&net).json("history --from-block 20");
    assert_eq!(rest["events"][0]["key"], key(2).to_string());
}
