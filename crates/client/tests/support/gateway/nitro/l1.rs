//! The gas that pays for L1, and Nitro's limits on a transaction.

use std::collections::HashMap;

use alloy::{
    consensus::{Transaction, TxEnvelope, transaction::SignerRecoverable},
    eips::Decodable2718,
    primitives::{B256, Bytes, U256},
    sol,
    sol_types::{SolInterface, SolValue},
};
use serde_json::{Value, json};

use super::{
    super::http::{Answer, failure, hex, quantity},
    error,
};

const NODE_INTERFACE: &str = "0x00000000000000000000000000000000000000c8";
const BASE_FEE: u64 = 100_000_000;
const MAX_ESTIMATED_EXECUTION: u64 = 50_000_000;
const MAX_TRANSACTION_BYTES: usize = 85_000;
const MAX_FEE: u128 = 1_000_000_000_000_000_000;

sol! {
    interface NodeInterface {
        function gasEstimateComponents(address to, bool contractCreation, bytes data);
        function gasEstimateL1Component(address to, bool contractCreation, bytes data);
    }
}

#[derive(Default)]
pub(crate) struct L1 {
    pub(crate) per_byte: u64,
    charged: HashMap<B256, u64>,
}

impl L1 {
    /// Answers a call with the help of `ask`, which reaches the devnet.
    pub(crate) fn charge(
        &mut self,
        method: &str,
        params: &Value,
        mut ask: impl FnMut(&str, &Value) -> Answer,
    ) -> Answer {
        let to = params[0]["to"].as_str().unwrap_or_default();
        match method {
            "eth_estimateGas" => self.estimate(params, ask).map(hex),
            "eth_call" if to.eq_ignore_ascii_case(NODE_INTERFACE) => {
                self.components(&params[0], ask)
            }
            "eth_sendRawTransaction" => self.send(params, ask),
            "eth_getTransactionReceipt" => ask(method, params).map(|found| self.receipt(found)),
            _ => ask(method, params),
        }
    }

    /// Nitro pads its estimate of the L1 part.
    fn padded(&self, data: &[u8]) -> u64 {
        self.per_byte * data.len() as u64 * 9 / 8
    }

    fn estimate(
        &self,
        params: &Value,
        mut ask: impl FnMut(&str, &Value) -> Answer,
    ) -> Result<u64, Value> {
        match quantity(&ask("eth_estimateGas", params)?).unwrap() {
            gas @ ..=MAX_ESTIMATED_EXECUTION => Ok(gas + self.padded(&input(&params[0]))),
            _ => Err(error("a login of 1,024")),
        }
    }

    fn components(&self, call: &Value, ask: impl FnMut(&str, &Value) -> Answer) -> Answer {
        use NodeInterface::NodeInterfaceCalls as Call;
        let asked = Call::abi_decode(&input(call)).map_err(|_| error("an unknown selector"))?;
        let mut words = match asked {
            Call::gasEstimateL1Component(asked) => vec![self.padded(&asked.data)],
            Call::gasEstimateComponents(asked) => {
                let to = (!asked.contractCreation).then_some(asked.to);
                let (from, value, data) = (&call["from"], &call["value"], asked.data);
                let params = json!([{ "from": from, "to": to, "value": value, "input": data }]);
                vec![self.estimate(&params, ask)?, self.padded(&data)]
            }
        };
        words.extend([BASE_FEE, self.per_byte * BASE_FEE / 16]);
        let words = words.into_iter().flat_map(|word| U256::from(word).abi_encode());
        Ok(json!(Bytes::from_iter(words)))
    }

    fn send(&mut self, params: &Value, mut ask: impl FnMut(&str, &Value) -> Answer) -> Answer {
        let raw: Bytes = serde_json::from_value(params[0].clone()).unwrap();
        let tx = TxEnvelope::decode_2718_exact(&raw).unwrap();
        let l1_gas = self.per_byte * tx.input().len() as u64;
        if raw.len() > MAX_TRANSACTION_BYTES {
            return Err(error("90,000 bytes"));
        }
        if u128::from(tx.gas_limit()).saturating_mul(tx.max_fee_per_gas()) > MAX_FEE {
            return Err(error("gas times the fee is over one ether"));
        }
        if tx.gas_limit() < l1_gas {
            return Err(failure("intrinsic gas too low"));
        }
        self.charged.insert(*tx.tx_hash(), l1_gas);
        ask("eth_sendRawTransaction", params).map_err(|error| name_sender(error, &tx))
    }

    fn receipt(&self, mut receipt: Value) -> Value {
        let Ok(hash) = serde_json::from_value::<B256>(receipt["transactionHash"].clone()) else {
            return receipt;
        };
        let l1_gas = self.charged.get(&hash).copied().unwrap_or_default();
        for field in ["gasUsed", "cumulativeGasUsed"] {
            receipt[field] = hex(quantity(&receipt[field]).unwrap() + l1_gas);
        }
        receipt["gasUsedForL1"] = hex(l1_gas);
        receipt["l1BlockNumber"] = hex(0);
        receipt["timeboosted"] = false.into();
        receipt
    }
}

fn input(call: &Value) -> Bytes {
    let input = call.get("input").or(call.get("data"));
    input.and_then(|input| serde_json::from_value(input.clone()).ok()).unwrap_or_default()
}

/// The devnet says "CAUSE: have A, want B".
fn name_sender(error: Value, tx: &TxEnvelope) -> Value {
    let message = error["message"].as_str().unwrap_or_default();
    let Some((cause, figures)) = message.split_once(": have ") else { return error };
    let (Some((have, want)), Ok(sender)) = (figures.split_once(", want "), tx.recover_signer())
    else {
        return error;
    };
    match cause.split(' ').next() {
        Some("nonce") => failure(&format!("{cause}: address {sender}, tx: {have} state: {want}")),
        Some("insufficient") => {
            failure(&format!("{cause}: address {sender} have {have} want {want}"))
        }
        _ => error,
    }
}
