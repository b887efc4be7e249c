//! Shorthands for the devnet's faulty gateway.

use alloy::{
    consensus::{SignableTransaction, TxEip1559, TxEnvelope},
    eips::Encodable2718,
    network::TxSignerSync,
    primitives::{Address, Bytes, U64},
    signers::local::PrivateKeySigner,
};
use serde_json::{Value, json};
pub(crate) use stylus_devnet::gateway::*;

/// Starts a gateway with a script, and returns its URL.
pub(crate) fn start(
    node_url: &str,
    decide: impl FnMut(&str, &Value) -> Action + Send + 'static,
) -> String {
    let gateway = Gateway::start(node_url);
    gateway.script(decide);
    gateway.url
}

/// Mines a call at once, past all faults, as a script that plays a wallet needs to. Gives its hash.
pub(crate) fn send_directly(
    gateway: &Gateway,
    signer: &PrivateKeySigner,
    to: Address,
    input: Bytes,
) -> Value {
    let number =
        |method, params| serde_json::from_value::<U64>(gateway.truth(method, params)).unwrap().to();
    let mut transaction = TxEip1559 {
        chain_id: number("eth_chainId", json!([])),
        nonce: number("eth_getTransactionCount", json!([signer.address(), "latest"])),
        gas_limit: 2_000_000,
        max_fee_per_gas: 1_000_000_000,
        to: to.into(),
        input,
        ..Default::default()
    };
    let signature = signer.sign_transaction_sync(&mut transaction).unwrap();
    let raw = TxEnvelope::from(transaction.into_signed(signature)).encoded_2718();
    gateway.truth("eth_sendRawTransaction", json!([Bytes::from(raw)]))
}

pub(crate) trait Recorded {
    /// The error that Nitro gave in the first situation of `tests/fixtures/nitro.json` that
    /// begins with these words.
    fn nitro(situation: &str) -> Action {
        let record = include_str!("../../../../tests/fixtures/nitro.json");
        let record: Value = serde_json::from_str(record).unwrap();
        let fits = |entry: &&Value| entry["situation"].as_str().unwrap().starts_with(situation);
        let entry = record["errors"].as_array().unwrap().iter().find(fits).expect(situation);
        Action::Error(200, entry["error"].clone())
    }
}

impl Recorded for Action {}
