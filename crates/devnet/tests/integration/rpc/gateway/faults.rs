//! Scripts, lag, reorganisations and chance, as a Rust test steers them.

use std::time::Duration;

use stylus_devnet::gateway::{Action, Faults};

use super::*;

/// LOG0 of nothing.
const LOGS_ONCE: [u8; 3] = [0x5f, 0x5f, 0xa0];

#[tokio::test]
async fn a_script_decides_on_each_call_and_all_are_counted() {
    let (_server, gateway, client) = start_gateway().await;
    let ask = || client.post(call("eth_chainId").to_string());
    gateway.on("eth_chainId", 1, Action::Http(503, "busy"));
    let refused = ask().await.unwrap();
    assert_eq!((refused.status().as_u16(), &*refused.text().await.unwrap()), (503, "busy"));
    assert_eq!(ask().await.unwrap().status(), 200);
    gateway.on("eth_chainId", 1, Action::Drop);
    assert!(ask().await.is_err());

    gateway.on("eth_chainId", 1, Action::Refuse("no"));
    let answers = client.answer(json!([call("eth_chainId"), call("eth_chainId")])).await;
    assert_eq!(
        (&answers[0]["error"]["message"], &answers[1]["result"]),
        (&json!("no"), &json!("0x64aba"))
    );
    assert_eq!((gateway.round_trips(), gateway.calls("eth_chainId").len()), (4, 5));

    gateway.on("eth_chainId", 1, Action::Hang);
    assert!(tokio::time::timeout(Duration::from_millis(100), ask()).await.is_err());
}

#[tokio::test]
async fn a_transaction_can_be_mined_while_its_sender_is_told_otherwise() {
    let (_server, gateway, client) = start_gateway().await;
    let told = [
        (Action::PassTwice, "nonce too low"),
        (Action::AlreadyKnown, "already known"),
        (Action::Refuse("no").after_passing(), "no"),
    ];
    for (nonce, (action, words)) in (0..).zip(told) {
        gateway.on("eth_sendRawTransaction", 1, action);
        let answer = client.send_raw(nonce, 21_000, BASE_FEE, 0).await;
        assert!(answer["error"]["message"].as_str().unwrap().starts_with(words), "{answer}");
        assert_eq!(client.head().await, nonce + 1);
    }
}

#[tokio::test]
async fn a_node_that_is_behind_has_old_state_no_new_logs_and_the_present_clock() {
    let (_server, gateway, client) = start_gateway().await;
    let logger = client.create(&LOGS_ONCE).await;
    let hash = client.send(Tx { value: U256::from(5), ..tx(logger, []) }).await.transaction_hash;
    let seen = async || {
        let logs =
            client.ok("eth_getLogs", json!([{ "fromBlock": "0x0", "toBlock": "0x2" }])).await;
        let receipt = client.ok("eth_getTransactionReceipt", json!([hash])).await;
        let balance = number(&client.ok("eth_getBalance", json!([logger, "latest"])).await);
        (client.head().await, logs.as_array().unwrap().len(), receipt.is_object(), balance)
    };
    assert_eq!(seen().await, (2, 1, true, 5));
    gateway.script(|_, _| Action::Behind(1));
    assert_eq!(seen().await, (1, 0, false, 0));
    client.fails("eth_getBalance", json!([logger, "0x2"]), "header not found").await;

    gateway.truth("evm_increaseTime", json!([1_000]));
    let (now, timestamp) = (gateway.clock(), json!({ "input": "0x4260005260086018f3" }));
    assert!(number(&client.ok("eth_call", json!([timestamp, "pending"])).await) >= now);

    gateway.script(|_, _| Action::Pass);
    gateway.freeze(&["eth_blockNumber"]);
    gateway.mine(3);
    assert_eq!((client.head().await, number(&client.block("latest").await["number"])), (2, 5));
    gateway.catch_up();
    assert_eq!(client.head().await, 5);
}

#[tokio::test]
async fn a_reorganisation_replaces_blocks_and_keeps_the_clock() {
    let (_server, gateway, client) = start_gateway().await;
    let fork = gateway.fork();
    gateway.truth("evm_increaseTime", json!([1_000]));
    let (first, clock) = (client.send(payment()).await, gateway.clock());
    let receipt = || client.ok("eth_getTransactionReceipt", json!([first.transaction_hash]));
    let undone = gateway.reorganise(fork);
    assert!(receipt().await.is_null() && gateway.clock() >= clock);
    gateway.resend(&undone[0]);
    assert_eq!(receipt().await["blockNumber"], "0x2");
}

#[tokio::test]
async fn a_seed_repeats_its_faults() {
    let (_server, gateway, client) = start_gateway().await;
    gateway.mine(10);
    let outcomes = async |seed| {
        gateway.set_faults(Faults { seed, refusals: 30, lag: 30, lag_blocks: 3, ..Faults::NONE });
        let mut seen = Vec::new();
        while seen.len() < 30 {
            seen.push(match client.post(call("eth_blockNumber").to_string()).await {
                Ok(response) => response.text().await.unwrap(),
                Err(_) => "dropped".to_owned(),
            });
        }
        seen
    };
    let first = outcomes(1).await;
    let count = |words: &str| first.iter().filter(|text| text.contains(words)).count();
    assert_eq!(30 - count("result"), gateway.tally().refusals);
    let stale = count("\"0x7\"") + count("\"0x8\"") + count("\"0x9\"");
    assert!(stale > 0 && stale + count("\"0xa\"") == count("result") && count("result") < 30);
    assert_eq!(gateway.oldest_head(), 7);
    assert_eq!(outcomes(1).await, first);
    assert_ne!(outcomes(2).await, first);
}

#[tokio::test]
async fn chance_moves_a_transaction_to_a_later_block() {
    let (_server, gateway, client) = start_gateway().await;
    gateway.set_faults(Faults { reorganisations: 100, ..Faults::NONE });
    assert_eq!(client.send(payment()).await.block_number, Some(2));
    assert_eq!(gateway.tally().reorganisations, 1);
}
