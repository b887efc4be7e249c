//! Calls, overrides, estimates and profiles.

use alloy_primitives::{B256, Bytes, U256, hex};
use alloy_sol_types::{Revert, SolCall, SolError};

use super::*;

const REVERT_WITH_INPUT: &str =
    "(call $write_result (i32.const 0) (local.get $len)) (return (i32.const 1))";

#[tokio::test]
async fn a_revert_carries_its_data_and_a_reason_that_is_safe_to_print() {
    let (_server, node) = start().await;
    let program = node.deploy(REVERT_WITH_INPUT).await;
    let reason = Bytes::from(Revert::from("can't\u{1b}[2J\u{202e}é").abi_encode());
    for method in ["eth_call", "eth_estimateGas"] {
        let error = node.fails(method, json!([{"to": program, "input": reason}]), "reverted").await;
        let message = r"execution reverted: can't\u{1b}[2J\u{202e}é";
        assert_eq!(error, json!({"code": 3, "message": message, "data": reason}));
        let error = node.fails(method, json!([{"to": program}]), "reverted").await;
        assert_eq!(error, json!({"code": 3, "message": "execution reverted", "data": "0x"}));
    }
}

#[tokio::test]
async fn calldata_is_input_or_data_or_both_if_they_agree() {
    let (_server, node) = start().await;
    let identity = Address::with_last_byte(4);
    for call in [
        json!({"to": identity, "data": "0x01"}),
        json!({"to": identity, "input": "0x01"}),
        json!({"to": identity, "input": "0x01", "data": "0x01"}),
    ] {
        assert_eq!(node.ok("eth_call", json!([call, "pending"])).await, "0x01");
    }
    node.fails("eth_call", json!([{"to": identity, "input": "0x01", "data": "0x02"}]), "not equal")
        .await;
}

#[tokio::test]
async fn storage_overrides_hold_for_one_call() {
    let (_server, node) = start().await;
    let store = node.deploy(STORE).await;
    node.send(tx(store, word(7))).await;
    let [zero, one, nine] = [0, 1, 9].map(B256::with_last_byte).map(|word| word.to_string());
    for (account, seen) in [
        (json!({"stateDiff": {&zero: nine}}), 9),
        (json!({"stateDiff": {&one: nine}}), 7),
        (json!({"state": {&zero: nine}}), 9),
        (json!({"state": {&one: nine}}), 0),
        (json!({}), 7),
    ] {
        let output = node
            .ok("eth_call", json!([{"to": store}, "latest", {store.to_string(): account}]))
            .await;
        assert!(
            output.as_str().unwrap().starts_with(&hex::encode_prefixed(word(seen))),
            "{account}"
        );
    }
    let both = json!({store.to_string(): {"state": {}, "stateDiff": {}}});
    node.fails("eth_call", json!([{"to": store}, "latest", both]), "both state and stateDiff")
        .await;
}

#[tokio::test]
async fn activation_can_be_tried_on_overridden_code_as_cargo_stylus_does() {
    let (_server, node) = start().await;
    let (from, program) = (Address::repeat_byte(1), Address::repeat_byte(2));
    let code = stylus_code(&module("", STORE));
    let overrides =
        json!({from.to_string(): {"balance": U256::MAX}, program.to_string(): {"code": code}});
    let call =
        json!({"from": from, "to": ARB_WASM, "value": ETHER, "input": activation(program).data});
    let output = node.ok("eth_call", json!([call, "latest", overrides])).await;
    let output: Bytes = serde_json::from_value(output).unwrap();
    assert_eq!(activateProgramCall::abi_decode_returns(&output).unwrap().version, 2);
    node.fails("eth_call", json!([call]), "insufficient funds").await;
    assert_eq!(node.ok("eth_getCode", json!([program])).await, "0x");
}

#[tokio::test]
async fn a_call_can_override_the_time_and_is_refused_what_else_it_asks() {
    let (_server, node) = start().await;
    let returns_timestamp = json!({"data": "0x425f5260205ff3"});
    let at = |block: Value| json!([returns_timestamp, "latest", null, block]);
    assert_eq!(
        node.ok("eth_call", at(json!({"time": "0x7"}))).await,
        hex::encode_prefixed(word(7))
    );
    node.fails("eth_call", at(json!({"gasLimit": "0x7"})), "only time").await;
}

#[tokio::test]
async fn an_estimate_suffices_through_refunds_and_callers_that_swallow_failure() {
    let (_server, node) = start().await;
    let store = node.deploy(STORE).await;
    let wasm = node.deploy(&wasm_forwarder(Kind::Call)).await;
    let evm = node.create(&evm_forwarder(Kind::Call)).await;
    for value in [7, 7, 0] {
        let call = tx(evm, through(&[wasm, evm, wasm, evm, evm, store], &word(value)));
        let estimate = node.provider.estimate_gas(request(call.clone())).await.unwrap();
        let receipt = node.send(Tx { gas: Some(estimate), ..call }).await;
        assert_eq!((receipt.status(), receipt.logs().len()), (true, 1));
        assert!(estimate < receipt.gas_used * 5 / 4, "{estimate} for {}", receipt.gas_used);
    }
    assert_eq!(node.ok("eth_estimateGas", json!([{"to": ALICE}])).await, "0x5208");
}

#[tokio::test]
async fn an_estimate_suffices_for_a_branch_that_only_a_later_time_takes() {
    let (_server, node) = start().await;
    // Stops at once if the time equals the input, and else jumps to spend a little more.
    let contract = node.create(&hex!("5f354218600857005b5f5f5f505050")).await;
    let time = number(&node.block("latest").await["timestamp"]) + 3600;
    node.ok("evm_mine", json!([time])).await;
    let call = tx(contract, word(time));
    let estimate = node.ok("eth_estimateGas", json!([request(call.clone()), "latest"])).await;
    node.ok("evm_increaseTime", json!([1])).await;
    assert!(node.send(Tx { gas: Some(number(&estimate)), ..call }).await.status());
}

#[tokio::test]
async fn a_profile_comes_over_rpc_too() {
    let (_server, node) = start().await;
    let call = tx(node.deploy(STORE).await, word(7));
    let profile = node.ok("devnet_profileCall", json!([request(call.clone())])).await;
    assert_eq!(profile["gasUsed"], node.send(call).await.gas_used);
    assert_eq!(profile["hostCalls"]["msg_sender"], json!({"count": 1, "gas": 1.344}));
}
