//! The gas that pays for L1, and Nitro's limits on a transaction.

use std::{
    collections::HashMap,
    sync::{Mutex, PoisonError},
};

use alloy_consensus::{Transaction, TxEnvelope, transaction::SignerRecoverable};
use alloy_eips::Decodable2718;
use alloy_primitives::{B256, Bytes, U256};
use alloy_sol_types::{SolInterface, SolValue, sol};
use serde_json::{Value, json};

use super::answers::OVER_ALLOWANCE;
use crate::{
    gateway::node::{Answer, failure, hex, number, parse, quantity},
    state::BASE_FEE,
};

/// Gas for a byte of data at a new Nitro node's L1 price, which is 50 gwei.
pub const NEW_NODE_L1_GAS: u64 = 8_000;

const NODE_INTERFACE: &str = "0x00000000000000000000000000000000000000c8";
const MAX_EXECUTION: u64 = 32_000_000;
const MAX_ESTIMATED_EXECUTION: u64 = 50_000_000;
const MAX_TRANSACTION_BYTES: usize = 85_000;
const ETHER: u128 = 1_000_000_000_000_000_000;
const TOO_LITTLE_GAS: &str = "intrinsic gas too low";
const METHOD_NOT_FOUND: i32 = -32_601;

sol! {
    interface NodeInterface {
        function gasEstimateComponents(address to, bool contractCreation, bytes data);
        function gasEstimateL1Component(address to, bool contractCreation, bytes data);
    }
}

/// What each transaction paid for L1, which its receipt must show.
pub(crate) type Charges = Mutex<HashMap<B256, u64>>;

pub(crate) struct L1<'a> {
    pub(crate) per_byte: u64,
    pub(crate) charges: &'a Charges,
}

impl L1<'_> {
    /// Answers a call with the help of `ask`, which reaches the devnet.
    pub(crate) fn charge(
        &self,
        method: &str,
        params: &Value,
        ask: impl Fn(&str, &Value) -> Answer,
    ) -> Answer {
        let to = params[0]["to"].as_str().unwrap_or_default();
        match method {
            "eth_estimateGas" => self.estimate(params, ask).map(hex),
            "eth_call" if to.eq_ignore_ascii_case(NODE_INTERFACE) => {
                self.components(&params[0], ask)
            }
            "eth_call" => ask(method, &self.less_l1(params)?),
            "eth_sendRawTransaction" => self.send(&parse::<Bytes>(&params[0])?, ask),
            "eth_getTransactionReceipt" | "eth_getBlockReceipts" => {
                ask(method, params).map(|found| self.with_charge(found))
            }
            _ => ask(method, params),
        }
    }

    pub(crate) fn send(&self, raw: &[u8], ask: impl Fn(&str, &Value) -> Answer) -> Answer {
        let plainly = || ask("eth_sendRawTransaction", &json!([Bytes::copy_from_slice(raw)]));
        let Ok(tx) = TxEnvelope::decode_2718_exact(raw) else { return plainly() };
        if raw.len() > MAX_TRANSACTION_BYTES {
            return Err(failure("oversized data"));
        }
        let fee = u128::from(tx.gas_limit()).saturating_mul(tx.max_fee_per_gas());
        if fee > ETHER {
            let ether = fee as f64 / ETHER as f64;
            let cause =
                format!("tx fee ({ether:.2} ether) exceeds the configured cap (1.00 ether)");
            return Err(failure(&cause));
        }
        let l1_gas = self.charged(tx.tx_hash()).unwrap_or(self.gas(tx.input()));
        let gas = tx.gas_limit().checked_sub(l1_gas).ok_or_else(|| failure(TOO_LITTLE_GAS))?;
        self.charges.lock().unwrap_or_else(PoisonError::into_inner).insert(*tx.tx_hash(), l1_gas);
        let params = json!([Bytes::copy_from_slice(raw), gas.min(MAX_EXECUTION)]);
        match ask("devnet_sendRawTransactionWithGas", &params) {
            // The node is another kind, with its own rules for gas.
            Err(error) if error["code"] == METHOD_NOT_FOUND => plainly(),
            answer => answer.map_err(|error| name_sender(error, &tx)),
        }
    }

    fn charged(&self, transaction: &B256) -> Option<u64> {
        self.charges.lock().unwrap_or_else(PoisonError::into_inner).get(transaction).copied()
    }

    fn gas(&self, data: &[u8]) -> u64 {
        self.per_byte.saturating_mul(data.len() as u64)
    }

    /// Nitro pads its estimate of the L1 part.
    fn padded(&self, data: &[u8]) -> u64 {
        self.gas(data).saturating_mul(9) / 8
    }

    /// The parameters of a call, with the L1 part taken off its gas limit.
    fn less_l1(&self, params: &Value) -> Answer {
        let mut params = params.clone();
        if let Some(limit) = quantity(&params[0]["gas"])
            && params[0]["skipL1Charging"] != true
        {
            let left = limit.checked_sub(self.gas(&input(&params[0])));
            params[0]["gas"] = hex(left.ok_or_else(|| failure(TOO_LITTLE_GAS))?);
        }
        Ok(params)
    }

    fn estimate(&self, params: &Value, ask: impl Fn(&str, &Value) -> Answer) -> Answer<u64> {
        match number(&ask("eth_estimateGas", &self.less_l1(params)?)?)? {
            gas @ ..=MAX_ESTIMATED_EXECUTION if params[0]["skipL1Charging"] == true => Ok(gas),
            gas @ ..=MAX_ESTIMATED_EXECUTION => Ok(gas + self.padded(&input(&params[0]))),
            _ => Err(failure(OVER_ALLOWANCE)),
        }
    }

    fn components(&self, call: &Value, ask: impl Fn(&str, &Value) -> Answer) -> Answer {
        use NodeInterface::NodeInterfaceCalls as Call;
        let asked = Call::abi_decode(&input(call))
            .map_err(|_| json!({ "code": 3, "message": "execution reverted", "data": "0x" }))?;
        let mut words = match asked {
            Call::gasEstimateL1Component(asked) => vec![self.padded(&asked.data)],
            Call::gasEstimateComponents(asked) => {
                let to = (!asked.contractCreation).then_some(asked.to);
                let (from, value, data) = (&call["from"], &call["value"], asked.data);
                let params = json!([{ "from": from, "to": to, "value": value, "input": data }]);
                vec![self.estimate(&params, ask)?, self.padded(&data)]
            }
        };
        // L1 charges 16 of its own gas for a byte.
        words.extend([BASE_FEE, self.per_byte.saturating_mul(BASE_FEE) / 16]);
        let words = words.into_iter().flat_map(|word| U256::from(word).abi_encode());
        Ok(json!(Bytes::from_iter(words)))
    }

    /// Takes a receipt, or a list of them.
    fn with_charge(&self, mut receipt: Value) -> Value {
        if let Value::Array(receipts) = receipt {
            return receipts.into_iter().map(|receipt| self.with_charge(receipt)).collect();
        }
        let Ok(hash) = parse::<B256>(&receipt["transactionHash"]) else { return receipt };
        let l1_gas = self.charged(&hash).unwrap_or_default();
        for field in ["gasUsed", "cumulativeGasUsed"] {
            receipt[field] = hex(quantity(&receipt[field]).unwrap_or_default() + l1_gas);
        }
        receipt["gasUsedForL1"] = hex(l1_gas);
        receipt["l1BlockNumber"] = hex(0);
        receipt["timeboosted"] = false.into();
        receipt
    }
}

fn input(call: &Value) -> Bytes {
    parse(&call["input"]).or_else(|_| parse(&call["data"])).unwrap_or_default()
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
