//! The devnet's answers in Nitro's words, which `tests/fixtures/nitro.json` has on record.

mod l1;

use std::sync::LazyLock;

use alloy::primitives::keccak256;
use serde_json::{Value, json};
use stylus_devnet::Config;

pub(super) use self::l1::L1;
use super::http::{Answer, failure, hex};

/// L1 gas for a byte of data at a new node's L1 price of 50 gwei: 149 million for the first release.
pub(crate) const NEW_NODE_L1_GAS: u64 = 8_000;

static RECORD: LazyLock<Value> = LazyLock::new(|| {
    serde_json::from_str(include_str!("../../../../../../tests/fixtures/nitro.json")).unwrap()
});

/// A devnet that takes the gas limits which L1 gas leads to.
pub(crate) fn config() -> Config {
    Config { gas_limit: 1_000_000_000, ..Config::default() }
}

/// The error object of the first situation that begins with these words.
pub(crate) fn error(situation: &str) -> Value {
    recorded("errors", situation)["error"].clone()
}

fn recorded(kind: &str, situation: &str) -> &'static Value {
    let mut entries = RECORD[kind].as_array().unwrap().iter();
    let entry = entries.find(|entry| entry["situation"].as_str().unwrap().starts_with(situation));
    entry.unwrap_or_else(|| panic!("nitro.json has no \"{situation}\""))
}

/// For what the devnet would answer and Nitro does not.
pub(super) fn refusal(method: &str, params: &Value) -> Option<Value> {
    let filter = &params[0];
    let arguments = params.as_array()?.iter().chain([&filter["fromBlock"], &filter["toBlock"]]);
    arguments.filter_map(Value::as_str).find_map(|tag| match tag {
        "finalized" => Some(error("a chain with no parent")),
        "safe" => Some(failure("safe block not found")),
        "pending" if method == "eth_getLogs" => Some(error("logs up to pending")),
        _ => None,
    })
}

pub(super) fn reword(method: &str, params: &Value, answer: Answer) -> Answer {
    let mut result = answer.map_err(|error| reword_error(method, params, error))?;
    match method {
        _ if result.is_null() => {}
        "eth_getBlockByNumber" | "eth_getBlockByHash" => reword_block(&mut result, &params[1]),
        "eth_getTransactionReceipt" | "eth_getTransactionByHash" | "eth_getLogs" => {
            move_to_second_place(&mut result);
        }
        "eth_getBlockReceipts" => {
            move_to_second_place(&mut result);
            let mut first = recorded("results", "its block's receipts")["result"][0].clone();
            place(
                &mut first,
                "transactionHash",
                &result[0]["blockHash"],
                &result[0]["blockNumber"],
            );
            result.as_array_mut().unwrap().insert(0, first);
        }
        _ => {}
    }
    Ok(result)
}

fn reword_error(method: &str, params: &Value, original: Value) -> Value {
    let message = original["message"].as_str().unwrap_or_default();
    let lacks_block = ["header not found", "unknown block", "invalid block range"]
        .iter()
        .any(|words| message.starts_with(words));
    match method {
        "eth_getLogs" if lacks_block && params[0]["blockHash"].is_null() => {
            error("logs up to a block that the node lacks")
        }
        "eth_getLogs" if lacks_block => error("logs by a block hash that the node lacks"),
        _ if lacks_block => error("state of a block that the node lacks"),
        _ if message.starts_with("Program") => {
            let cause = message.split(':').next().unwrap();
            failure(&format!("error {}", cause.replace(',', ", ")))
        }
        "eth_estimateGas" if message.starts_with("out of gas") => error("a login of 1,024"),
        _ => original,
    }
}

fn reword_block(block: &mut Value, is_full: &Value) {
    let model = &recorded("results", "its block, with transactions")["result"];
    for field in ["gasLimit", "l1BlockNumber", "sendCount", "sendRoot"] {
        block[field] = model[field].clone();
    }
    let mut first = model["transactions"][0].clone();
    place(&mut first, "hash", &block["hash"], &block["number"]);
    move_to_second_place(&mut block["transactions"]);
    let first = if is_full == true { first } else { first["hash"].take() };
    block["transactions"].as_array_mut().unwrap().insert(0, first);
}

/// Puts the transaction of type 0x6a, or its receipt, in a block.
fn place(internal: &mut Value, hash_field: &str, block_hash: &Value, block_number: &Value) {
    internal[hash_field] = json!(keccak256(block_hash.to_string()));
    internal["blockHash"] = block_hash.clone();
    internal["blockNumber"] = block_number.clone();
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
