//! Log queries and filters.

use alloy_primitives::B256;

use super::*;

/// The last byte of each log's first topic.
fn topics(logs: &Value) -> Vec<u8> {
    let topic = |log: &Value| log["topics"][0].as_str().unwrap().parse::<B256>().unwrap()[31];
    logs.as_array().unwrap().iter().map(topic).collect()
}

#[tokio::test]
async fn logs_are_found_by_range_hash_address_and_topic() {
    let (_server, node) = start().await;
    let (once, twice) = (node.deploy(STORE).await, node.deploy(&STORE.repeat(2)).await);
    node.send(tx(once, word(1))).await;
    let receipt = node.send(tx(twice, word(2))).await;
    node.send(tx(once, word(3))).await;
    let [one, three] = [1, 3].map(B256::with_last_byte);
    for (filter, expected) in [
        (json!({}), vec![3]),
        (json!({"fromBlock": "0x5", "toBlock": "0x6"}), vec![1, 2, 2]),
        (json!({"blockHash": receipt.block_hash}), vec![2, 2]),
        (json!({"fromBlock": "earliest", "address": once}), vec![1, 3]),
        (json!({"fromBlock": "0x0", "address": [once, twice], "topics": [null]}), vec![1, 2, 2, 3]),
        (json!({"fromBlock": "0x0", "topics": [[one, three]]}), vec![1, 3]),
        (json!({"fromBlock": "0x0", "topics": [one, three]}), vec![]),
    ] {
        assert_eq!(topics(&node.ok("eth_getLogs", json!([filter])).await), expected, "{filter}");
    }
    let logs = node.ok("eth_getLogs", json!([{"blockHash": receipt.block_hash}])).await;
    assert_eq!(logs, json!(receipt.logs()));
    assert_eq!((&logs[1]["logIndex"], &logs[1]["blockNumber"]), (&json!("0x1"), &json!("0x6")));
}

#[tokio::test]
async fn a_range_that_is_backwards_unmined_or_too_wide_is_an_error() {
    let (_server, node) = start_with(Config { max_log_range: Some(10), ..Config::default() }).await;
    node.ok("anvil_mine", json!([10])).await;
    assert_eq!(node.ok("eth_getLogs", json!([{"fromBlock": "0x1"}])).await, json!([]));
    for (filter, cause) in [
        (json!({"fromBlock": "0x0"}), "max block range 10"),
        (json!({"fromBlock": "0x2", "toBlock": "0x1"}), "invalid block range"),
        (json!({"fromBlock": "0x9", "toBlock": "0xb"}), "header not found"),
        (json!({"blockHash": B256::ZERO}), "header not found"),
    ] {
        node.fails("eth_getLogs", json!([filter]), cause).await;
    }
}

#[tokio::test]
async fn a_log_filter_reports_each_new_log_once_until_it_is_uninstalled() {
    let (_server, node) = start().await;
    let store = node.deploy(STORE).await;
    node.send(tx(store, word(1))).await;
    let filter = json!({"address": store, "fromBlock": "0x0", "toBlock": "0x5"});
    let id = json!([node.ok("eth_newFilter", json!([filter])).await]);
    let endless = json!([node.ok("eth_newFilter", json!([{"fromBlock": "latest"}])).await]);
    for value in 2..=4 {
        node.send(tx(store, word(value))).await;
    }
    assert_eq!(topics(&node.ok("eth_getFilterChanges", endless).await), [2, 3, 4]);
    assert_eq!(topics(&node.ok("eth_getFilterChanges", id.clone()).await), [2, 3]);
    assert_eq!(node.ok("eth_getFilterChanges", id.clone()).await, json!([]));
    assert_eq!(topics(&node.ok("eth_getFilterLogs", id.clone()).await), [1, 2, 3]);
    assert_eq!(node.ok("eth_uninstallFilter", id.clone()).await, true);
    node.fails("eth_getFilterChanges", id, "filter not found").await;
}

#[tokio::test]
async fn filters_report_the_blocks_that_replace_reverted_ones() {
    let (_server, node) = start().await;
    let blocks = json!([node.ok("eth_newBlockFilter", json!([])).await]);
    let transactions = json!([node.ok("eth_newPendingTransactionFilter", json!([])).await]);
    for data in [[1], [2]] {
        let snapshot = node.ok("evm_snapshot", json!([])).await;
        let receipt = node.send(tx(ALICE, data)).await;
        assert_eq!(
            node.ok("eth_getFilterChanges", blocks.clone()).await,
            json!([receipt.block_hash])
        );
        let hashes = node.ok("eth_getFilterChanges", transactions.clone()).await;
        assert_eq!(hashes, json!([receipt.transaction_hash]));
        node.ok("evm_revert", json!([snapshot])).await;
    }
}
