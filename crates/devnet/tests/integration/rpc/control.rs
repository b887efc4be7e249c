//! Snapshots, time travel, edits of state and the Stylus switches.

use alloy_primitives::{Bytes, U256, hex, keccak256};
use alloy_sol_types::{SolCall, SolError, sol};

use super::*;

sol! {
    function activationGas() returns (uint64);
    function codehashKeepalive(bytes32 codehash);
    error ProgramNeedsUpgrade(uint16 version, uint16 stylusVersion);
}

async fn time(node: &Client) -> u64 {
    number(&node.block("latest").await["timestamp"])
}

#[tokio::test]
async fn a_revert_takes_back_state_blocks_receipts_time_and_settings() {
    let (_server, node) = start().await;
    let store = node.deploy(STORE).await;
    let (head, started) = (node.block("latest").await, time(&node).await);
    let snapshot = json!([node.ok("evm_snapshot", json!([])).await]);
    node.ok("evm_increaseTime", json!([1_000_000])).await;
    let lost = node.send(tx(store, word(7))).await;
    node.ok("devnet_bumpStylusVersion", json!([])).await;

    assert_eq!(node.ok("evm_revert", snapshot.clone()).await, true);
    assert_eq!(node.ok("evm_revert", snapshot).await, false);
    assert_eq!(node.block("latest").await, head);
    assert_eq!(node.provider.get_storage_at(store, U256::ZERO).await.unwrap(), 0);
    assert!(node.send(tx(store, word(8))).await.status());
    assert!(time(&node).await < started + 1_000_000);
    assert_eq!(
        node.ok("eth_getTransactionReceipt", json!([lost.transaction_hash])).await,
        Value::Null
    );
    assert_eq!(node.ok("eth_getBlockByHash", json!([lost.block_hash, false])).await, Value::Null);
}

#[tokio::test]
async fn time_moves_forward_on_request_and_never_back() {
    let (_server, node) = start().await;
    let later = time(&node).await + 10_000;
    node.ok("evm_setNextBlockTimestamp", json!([later])).await;
    let timestamp_at = |tag: &str| node.ok("eth_call", json!([{"data": "0x425f5260205ff3"}, tag]));
    assert_eq!(timestamp_at("pending").await, hex::encode_prefixed(word(later)));
    assert_eq!(timestamp_at("latest").await, hex::encode_prefixed(word(later - 10_000)));
    node.send(tx(ALICE, [])).await;
    assert_eq!(time(&node).await, later);

    node.ok("evm_increaseTime", json!(["0x1000"])).await;
    node.ok("anvil_mine", json!(["0x2", "0x1000"])).await;
    assert!((0x3000..0x3400).contains(&(time(&node).await - later)));
    node.ok("evm_mine", json!([later + 100_000])).await;
    assert_eq!(time(&node).await, later + 100_000);
    assert_eq!(node.ok("eth_blockNumber", json!([])).await, "0x4");

    node.fails("evm_setNextBlockTimestamp", json!([later]), "before the latest block's").await;
    node.fails("evm_increaseTime", json!([-1]), "invalid argument 0").await;
    node.fails("evm_increaseTime", json!([u64::MAX]), "would not fit").await;
    node.fails("anvil_mine", json!([u64::MAX]), "at most").await;
}

#[tokio::test]
async fn balance_storage_and_code_can_be_set() {
    let (_server, node) = start().await;
    node.ok("anvil_setBalance", json!([ALICE, "0x5"])).await;
    assert_eq!(node.ok("eth_getBalance", json!([ALICE])).await, "0x5");
    node.ok("anvil_setStorageAt", json!([ALICE, "0x1", hex::encode_prefixed(word(7))])).await;
    assert_eq!(node.provider.get_storage_at(ALICE, U256::ONE).await.unwrap(), 7);
    for code in ["0xef0100", "0x", "0x475f5260205ff3"] {
        node.ok("anvil_setCode", json!([ALICE, code])).await;
        assert_eq!(node.ok("eth_getCode", json!([ALICE])).await, code);
    }
    assert_eq!(node.ok("eth_call", json!([{"to": ALICE}])).await, hex::encode_prefixed(word(5)));
}

#[tokio::test]
async fn a_node_that_refuses_to_simulate_activation_still_mines_it() {
    let (_server, node) = start().await;
    let program = node.create(&stylus_code(&module("", STORE))).await;
    let simulated = json!([request(activation(program)).from(ALICE)]);
    for method in ["eth_call", "eth_estimateGas"] {
        node.ok("devnet_setOffchainActivation", json!([true])).await;
        node.ok(method, simulated.clone()).await;
        node.ok("devnet_setOffchainActivation", json!([false])).await;
        node.fails(method, simulated.clone(), "activation is not allowed").await;
    }
    assert!(node.send(Tx { gas: Some(3_000_000), ..activation(program) }).await.status());
}

#[tokio::test]
async fn a_pause_stops_new_activations_but_not_active_programs() {
    let (_server, node) = start().await;
    let active = node.deploy(STORE).await;
    let program = node.create(&stylus_code(&module("", ""))).await;
    for paused in [true, false] {
        node.ok("devnet_setActivationPaused", json!([paused])).await;
        let gas = node.provider.call(request(tx(ARB_WASM, activationGasCall.abi_encode()))).await;
        assert_eq!(
            activationGasCall::abi_decode_returns(&gas.unwrap()).unwrap() > 30_000_000,
            paused
        );
        let activated = node.send(Tx { gas: Some(30_000_000), ..activation(program) }).await;
        assert_eq!(activated.status(), !paused);
        assert!(node.send(tx(active, word(7))).await.status());
    }
}

#[tokio::test]
async fn a_new_stylus_version_stops_a_program_until_it_is_activated_again() {
    let (_server, node) = start().await;
    let program = node.deploy(STORE).await;
    node.send(tx(program, word(7))).await;
    assert_eq!(node.ok("devnet_bumpStylusVersion", json!([])).await, 3);

    node.fails("eth_call", json!([{"to": program}]), "ProgramNeedsUpgrade(2,3)").await;
    let version = request(tx(ARB_WASM, programVersionCall { program }.abi_encode()));
    let error = node.fails("eth_call", json!([version]), "reverted").await;
    let outdated = ProgramNeedsUpgrade { version: 2, stylusVersion: 3 };
    assert_eq!(error["data"], json!(Bytes::from(outdated.abi_encode())));

    assert!(node.send(activation(program)).await.status());
    assert_eq!(node.provider.call(version).await.unwrap()[..], word(3));
    assert_eq!(node.provider.call(request(tx(program, []))).await.unwrap()[..32], word(7));
}

#[tokio::test]
async fn a_stopped_program_behind_a_delegate_call_fails_with_no_data_and_burns_its_gas() {
    let (_server, node) = start().await;
    let program = node.deploy(STORE).await;
    // Delegates to the program with all its gas, and reverts with the program's data if that fails.
    let proxy = format!("5f5f5f5f73{program:x}5af43d5f5f3e6025573d5ffd5b");
    let proxy = node.create(&hex::decode(proxy).unwrap()).await;
    node.ok("eth_call", json!([{"to": proxy}])).await;
    node.ok("devnet_bumpStylusVersion", json!([])).await;
    node.ok("devnet_setActivationPaused", json!([true])).await;

    let error = node.fails("eth_call", json!([{"to": proxy}]), "reverted").await;
    assert_eq!(error, json!({"code": 3, "message": "execution reverted", "data": "0x"}));
    let receipt = node.send(Tx { gas: Some(21_000 + 6_400_000), ..tx(proxy, []) }).await;
    assert!(!receipt.status());
    assert!((6_300_000..6_300_100).contains(&(receipt.gas_used - 21_000)), "{receipt:?}");

    let restart = Tx { gas: Some(30_000_000), ..activation(program) };
    assert!(!node.send(restart.clone()).await.status());
    node.ok("devnet_setActivationPaused", json!([false])).await;
    assert!(node.send(restart).await.status());
    node.ok("eth_call", json!([{"to": proxy}])).await;
}

#[tokio::test]
async fn a_keepalive_works_during_a_pause() {
    let (_server, node) = start().await;
    let program = node.deploy(STORE).await;
    let codehash = keccak256(node.provider.get_code_at(program).await.unwrap());
    node.ok("devnet_setActivationPaused", json!([true])).await;
    node.ok("evm_increaseTime", json!([300 * 86_400])).await;
    let keepalive = tx(ARB_WASM, codehashKeepaliveCall { codehash }.abi_encode());
    assert!(node.send(Tx { value: ETHER, ..keepalive }).await.status());
    node.ok("evm_increaseTime", json!([300 * 86_400])).await;
    assert!(node.send(tx(program, [])).await.status());
}
