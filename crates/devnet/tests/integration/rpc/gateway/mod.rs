//! The faulty gateway. The tests that use it mean nothing unless it really misbehaves.

mod faults;
mod nitro;
mod protocol;

use alloy::network::TxSignerSync;
use alloy_consensus::SignableTransaction;
use alloy_eips::Encodable2718;
use alloy_primitives::{Bytes, U256};
use stylus_devnet::gateway::Gateway;

use super::*;

const BASE_FEE: u128 = 100_000_000;

/// A devnet, a gateway before it, and a client of the gateway.
async fn start_gateway() -> (Server, Gateway, Client) {
    let server = Server::start(Config::default()).await.unwrap();
    let gateway = Gateway::start(&server.url());
    let client = Client::new(gateway.url.clone());
    (server, gateway, client)
}

fn call(method: &str) -> Value {
    json!({ "jsonrpc": "2.0", "id": 1, "method": method })
}

fn payment() -> Tx {
    Tx { value: U256::from(1), ..tx(Address::repeat_byte(7), []) }
}

impl Client {
    async fn head(&self) -> u64 {
        number(&self.ok("eth_blockNumber", json!([])).await)
    }

    /// Sends a payment with this nonce, gas limit, fee cap and number of bytes. Gives the answer.
    async fn send_raw(&self, nonce: u64, gas_limit: u64, fee: u128, bytes: usize) -> Value {
        let mut tx = alloy_consensus::TxEip1559 {
            chain_id: Config::default().chain_id,
            nonce,
            gas_limit,
            max_fee_per_gas: fee,
            to: ALICE.into(),
            input: vec![0; bytes].into(),
            ..Default::default()
        };
        let signature = dev_signer().sign_transaction_sync(&mut tx).unwrap();
        let raw = Bytes::from(tx.into_signed(signature).encoded_2718());
        self.ask("eth_sendRawTransaction", json!([raw])).await
    }
}
