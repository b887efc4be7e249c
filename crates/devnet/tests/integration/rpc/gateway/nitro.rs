//! Its answers against those that a Nitro node was recorded to give.

use std::collections::BTreeSet;

use stylus_devnet::{DEV_ACCOUNT, TEST_ACCOUNTS};

use super::*;

fn recorded(kind: &str, situation: &str) -> Value {
    let record: Value = serde_json::from_str(include_str!("../../../fixtures/nitro.json")).unwrap();
    let fits = |entry: &&Value| entry["situation"].as_str().unwrap().starts_with(situation);
    let entry = record[kind].as_array().unwrap().iter().find(fits).expect(situation);
    entry[kind.trim_end_matches('s')].clone()
}

fn fields(object: &Value) -> BTreeSet<&String> {
    object.as_object().unwrap().keys().collect()
}

#[tokio::test]
async fn its_errors_are_the_recorded_ones() {
    let (_server, _, client) = start_gateway().await;
    let unknown_hash = format!("0x{:064}", 1);
    for (situation, method, params) in [
        ("state of a block that", "eth_call", json!([{ "to": ALICE }, "0x9"])),
        (
            "logs up to a block that",
            "eth_getLogs",
            json!([{ "fromBlock": "0x0", "toBlock": "0x9" }]),
        ),
        ("logs from the block after", "eth_getLogs", json!([{ "fromBlock": "0x1" }])),
        ("logs by a block hash", "eth_getLogs", json!([{ "blockHash": unknown_hash }])),
        ("logs up to pending", "eth_getLogs", json!([{ "toBlock": "pending" }])),
        ("a chain with no parent", "eth_getBlockByNumber", json!(["finalized", false])),
    ] {
        let answer = client.ask(method, params).await;
        assert_eq!(answer["error"], recorded("errors", situation), "{situation}");
    }
    let batch = client.answer(json!(vec![call("eth_chainId"); 1_001])).await;
    assert_eq!(
        batch,
        json!([{ "jsonrpc": "2.0", "id": 1, "error": recorded("errors", "a batch") }])
    );

    let oversized = client.send_raw(0, 1_000_000, BASE_FEE, 90_000).await;
    assert_eq!(oversized["error"], recorded("errors", "90,000 bytes"));
    let dear = client.send_raw(0, 16_000_000, 1_000 * BASE_FEE, 0).await;
    assert_eq!(dear["error"], recorded("errors", "gas times the fee"));
    client.send(payment()).await;
    let again = client.send_raw(0, 21_000, BASE_FEE, 0).await["error"].to_string();
    let again = again.replace(&DEV_ACCOUNT.to_string(), &TEST_ACCOUNTS[0].to_string());
    assert_eq!(again, recorded("errors", "the same transaction again").to_string());
}

#[tokio::test]
async fn a_stopped_program_is_named_in_the_recorded_words() {
    let (_server, gateway, client) = start_gateway().await;
    let program = client.create(&stylus_code(&module("", ""))).await;
    gateway.mine(1);
    let answer = client.ask("eth_estimateGas", json!([{ "to": program }])).await;
    assert_eq!(answer["error"], recorded("errors", "the program was never activated"));
}

#[tokio::test]
async fn a_block_begins_with_the_internal_transaction() {
    let (_server, _, client) = start_gateway().await;
    client.send(payment()).await;
    let block = client.ok("eth_getBlockByNumber", json!(["latest", true])).await;
    let model = recorded("results", "its block, with transactions");
    assert!(fields(&block).is_superset(&fields(&model)), "{block}");
    assert_eq!(block["gasLimit"], model["gasLimit"]);
    let receipts = client.ok("eth_getBlockReceipts", json!(["latest"])).await;
    let model_receipts = recorded("results", "its block's receipts");
    for (given, model) in
        [(&block["transactions"], &model["transactions"]), (&receipts, &model_receipts)]
    {
        assert_eq!(fields(&given[0]), fields(&model[0]));
        for field in ["type", "from", "to", "transactionIndex"] {
            assert_eq!(given[0][field], model[0][field], "{field}");
        }
        assert!(fields(&given[1]).is_superset(&fields(&model[1])), "{}", given[1]);
        assert_eq!(given[1]["transactionIndex"], "0x1");
    }
}

#[tokio::test]
async fn gas_for_l1_comes_off_the_limit_of_a_call_and_of_a_transaction() {
    let (_server, gateway, client) = start_gateway().await;
    gateway.set_l1_gas(8_000);
    let (execution, l1) = (21_000 + 4 * 10_000, 8_000 * 10_000);
    let mut call = json!({ "to": ALICE, "data": Bytes::from(vec![0; 10_000]) });
    let estimate = number(&client.ok("eth_estimateGas", json!([call])).await);
    assert!((execution + l1..l1 * 6 / 5).contains(&estimate), "{estimate}");

    call["gas"] = json!(U64::from(execution + l1 - 1));
    client.fails("eth_call", json!([call]), "intrinsic gas too low").await;
    call["skipL1Charging"] = true.into();
    client.ok("eth_call", json!([call])).await;

    let short = client.send_raw(0, execution + l1 - 1, BASE_FEE, 10_000).await;
    assert!(short["error"]["message"].as_str().unwrap().starts_with("intrinsic gas too low"));
    let sent = client.send_raw(0, execution + l1, BASE_FEE, 10_000).await;
    let receipt = client.ok("eth_getTransactionReceipt", json!([sent["result"]])).await;
    assert_eq!(["gasUsed", "gasUsedForL1"].map(|gas| number(&receipt[gas])), [execution + l1, l1]);
}

#[tokio::test]
async fn execution_is_held_to_32_million_whatever_the_limit() {
    let (_server, _, client) = start_gateway().await;
    let burns_all = client.create(&[0xfe]).await;
    let receipt = client.send(Tx { gas: Some(500_000_000), ..tx(burns_all, []) }).await;
    assert_eq!((receipt.status(), receipt.gas_used), (false, 32_000_000));
}
