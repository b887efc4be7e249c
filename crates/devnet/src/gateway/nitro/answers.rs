//! The devnet's blocks, receipts and errors in Nitro's words.

use alloy_primitives::{B256, Bloom, keccak256};
use serde_json::{Value, json};

use crate::{
    gateway::node::{Answer, failure, hex},
    state::BASE_FEE,
};

pub(crate) const NO_SUCH_STATE: &str = "header not found";
pub(crate) const NO_SUCH_RANGE: &str = "invalid block range params";
pub(crate) const NO_SUCH_BLOCK: &str = "unknown block";
pub(super) const OVER_ALLOWANCE: &str = "gas required exceeds allowance (50000000)";

/// Sends and receives the transaction that begins each block.
const ARBOS: &str = "0x00000000000000000000000000000000000a4b05";
const INTERNAL_TYPE: &str = "0x6a";
const START_BLOCK_SELECTOR: &str = "0x6bf6a42d";

/// For what the devnet would answer and Nitro does not.
pub(crate) fn refusal(method: &str, params: &Value) -> Option<Value> {
    let filter = &params[0];
    let arguments = params.as_array()?.iter().chain([&filter["fromBlock"], &filter["toBlock"]]);
    arguments.filter_map(Value::as_str).find_map(|tag| match tag {
        // A chain with no parent chain has neither.
        "finalized" | "safe" => Some(failure(&format!("{tag} block not found"))),
        "pending" if method == "eth_getLogs" => Some(failure("pending logs are not supported")),
        _ => None,
    })
}

pub(crate) fn reword(method: &str, params: &Value, answer: Answer) -> Answer {
    let mut result = answer.map_err(|error| reword_error(method, params, error))?;
    match (method, &mut result) {
        ("eth_getBlockByNumber" | "eth_getBlockByHash", block @ Value::Object(_)) => {
            reword_block(block, params[1] == true);
        }
        ("eth_getTransactionReceipt" | "eth_getTransactionByHash" | "eth_getLogs", found) => {
            move_to_second_place(found);
        }
        // The receipts of an empty block don't say which block it is, so they get no first one.
        ("eth_getBlockReceipts", Value::Array(receipts)) if !receipts.is_empty() => {
            receipts.iter_mut().for_each(move_to_second_place);
            let first = internal_receipt(&receipts[0]["blockHash"], &receipts[0]["blockNumber"]);
            receipts.insert(0, first);
        }
        _ => {}
    }
    Ok(result)
}

fn reword_error(method: &str, params: &Value, original: Value) -> Value {
    let message = original["message"].as_str().unwrap_or_default();
    let lacks_block = [NO_SUCH_STATE, NO_SUCH_BLOCK, "invalid block range"]
        .iter()
        .any(|words| message.starts_with(words));
    match method {
        "eth_getLogs" if lacks_block && params[0]["blockHash"].is_null() => failure(NO_SUCH_RANGE),
        "eth_getLogs" if lacks_block => failure(NO_SUCH_BLOCK),
        _ if lacks_block => failure(NO_SUCH_STATE),
        _ if message.starts_with("Program") => {
            let cause = message.split_once(':').map_or(message, |(cause, _)| cause);
            failure(&format!("error {}", cause.replace(',', ", ")))
        }
        "eth_estimateGas" if message.starts_with("out of gas") => failure(OVER_ALLOWANCE),
        _ => original,
    }
}

fn reword_block(block: &mut Value, is_full: bool) {
    block["gasLimit"] = hex(1 << 50);
    block["l1BlockNumber"] = hex(0);
    block["sendCount"] = hex(0);
    block["sendRoot"] = json!(B256::ZERO);
    let mut first = internal_transaction(&block["hash"], &block["number"]);
    move_to_second_place(&mut block["transactions"]);
    if let Value::Array(transactions) = &mut block["transactions"] {
        transactions.insert(0, if is_full { first } else { first["hash"].take() });
    }
}

fn internal_transaction(block_hash: &Value, block_number: &Value) -> Value {
    json!({
        "blockHash": block_hash, "blockNumber": block_number, "transactionIndex": "0x0",
        "hash": keccak256(block_hash.to_string()), "type": INTERNAL_TYPE, "chainId": "0x64aba",
        "from": ARBOS, "to": ARBOS, "input": format!("{START_BLOCK_SELECTOR}{:0256}", 0),
        "gas": "0x0", "gasPrice": "0x0", "nonce": "0x0", "value": "0x0",
        "v": "0x0", "r": "0x0", "s": "0x0",
    })
}

fn internal_receipt(block_hash: &Value, block_number: &Value) -> Value {
    json!({
        "blockHash": block_hash, "blockNumber": block_number, "transactionIndex": "0x0",
        "transactionHash": keccak256(block_hash.to_string()), "type": INTERNAL_TYPE,
        "from": ARBOS, "to": ARBOS, "contractAddress": null, "status": "0x1",
        "gasUsed": "0x0", "cumulativeGasUsed": "0x0", "gasUsedForL1": "0x0",
        "effectiveGasPrice": hex(BASE_FEE), "l1BlockNumber": "0x0", "timeboosted": false,
        "logs": [], "logsBloom": Bloom::ZERO,
    })
}

fn move_to_second_place(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(move_to_second_place),
        Value::Object(fields) => {
            fields.entry("transactionIndex").and_modify(|index| *index = hex(1));
            fields.entry("logs").and_modify(move_to_second_place);
        }
        _ => {}
    }
}
