//! Past blocks, and blocks that don't exist.

use alloy::eips::BlockId;
use alloy_primitives::{B256, U256};
use stylus_devnet::DEV_ACCOUNT;

use super::*;

#[tokio::test]
async fn state_and_calls_at_a_past_block_are_as_they_were() {
    let (_server, node) = start().await;
    let store = node.deploy(STORE).await;
    let mut past = Vec::new();
    for value in 1..=3 {
        past.push((value, node.send(Tx { value: U256::ONE, ..tx(store, word(value)) }).await));
    }
    let provider = &node.provider;
    for (value, receipt) in past {
        let number = receipt.block_number.unwrap();
        for at in [BlockId::number(number), BlockId::hash(receipt.block_hash.unwrap())] {
            assert_eq!(
                provider.call(request(tx(store, []))).block(at).await.unwrap()[..32],
                word(value)
            );
            assert_eq!(
                provider.get_storage_at(store, U256::ZERO).block_id(at).await.unwrap(),
                value
            );
            assert_eq!(provider.get_balance(store).block_id(at).await.unwrap(), value);
            assert_eq!(
                provider.get_transaction_count(DEV_ACCOUNT).block_id(at).await.unwrap(),
                number
            );
        }
    }
    assert_eq!(node.ok("eth_getCode", json!([store, "earliest"])).await, "0x");
    node.fails("eth_call", json!([{"to": store}, "0x1"]), "ProgramNotActivated").await;
}

#[tokio::test]
async fn a_block_that_does_not_exist_is_an_error_or_null() {
    let (_server, node) = start().await;
    let unknown = B256::repeat_byte(1);
    for block in [json!("0x1"), json!("0xffffffffffffffff"), json!({"blockHash": unknown})] {
        for method in ["eth_getBalance", "eth_getCode", "eth_getTransactionCount"] {
            node.fails(method, json!([ALICE, block]), "header not found").await;
        }
        for method in ["eth_call", "eth_estimateGas"] {
            node.fails(method, json!([{"to": ALICE}, block]), "header not found").await;
        }
        node.fails("eth_getStorageAt", json!([ALICE, "0x0", block]), "header not found").await;
    }
    node.fails("eth_feeHistory", json!([1, "0x1"]), "header not found").await;
    assert_eq!(node.block("0x1").await, Value::Null);

    let genesis = node.block("0x0").await["hash"].clone();
    let sent = node.send(tx(ALICE, [])).await.transaction_hash;
    assert_eq!(node.ok("eth_getBlockByHash", json!([sent, false])).await, Value::Null);
    assert_eq!(node.ok("eth_getTransactionReceipt", json!([genesis])).await, Value::Null);
}

#[tokio::test]
async fn blockhash_gives_the_hash_that_the_rpc_shows() {
    let (_server, node) = start().await;
    node.ok("evm_mine", json!([])).await;
    let returns_hash_of_block_0 = json!({"data": "0x5f405f5260205ff3"});
    assert_eq!(
        node.ok("eth_call", json!([returns_hash_of_block_0])).await,
        node.block("0x0").await["hash"]
    );
}
