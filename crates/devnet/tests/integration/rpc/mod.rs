//! The JSON-RPC server, through raw HTTP and through alloy.

mod control;
mod gateway;
mod history;
mod logs;
mod simulation;
mod subscriptions;
mod transactions;
mod transport;

use alloy::{
    providers::{DynProvider, Provider, ProviderBuilder},
    rpc::types::{TransactionReceipt, TransactionRequest},
    signers::local::PrivateKeySigner,
    transports::http::reqwest,
};
use alloy_primitives::{Address, TxKind, U64};
use serde_json::{Value, json};
use stylus_devnet::{Config, DEV_KEY, Server, Tx};

use crate::support::*;

pub(crate) struct Client {
    url: String,
    http: reqwest::Client,
    /// Signs with the development key.
    provider: DynProvider,
}

fn dev_signer() -> PrivateKeySigner {
    PrivateKeySigner::from_bytes(&DEV_KEY).unwrap()
}

async fn start() -> (Server, Client) {
    start_with(Config::default()).await
}

async fn start_with(config: Config) -> (Server, Client) {
    let server = Server::start(config).await.unwrap();
    let client = Client::new(server.url());
    (server, client)
}

/// Without a sender, so that the provider signs it.
fn request(tx: Tx) -> TransactionRequest {
    let request =
        TransactionRequest { to: Some(TxKind::from(tx.to)), gas: tx.gas, ..Default::default() };
    request.value(tx.value).input(tx.data.into())
}

fn number(quantity: &Value) -> u64 {
    serde_json::from_value::<U64>(quantity.clone()).unwrap().to()
}

impl Client {
    pub(crate) fn new(url: String) -> Self {
        let http = reqwest::Client::builder().no_proxy().build().unwrap();
        let provider = ProviderBuilder::default()
            .with_gas_estimation()
            .with_simple_nonce_management()
            .fetch_chain_id()
            .wallet(dev_signer())
            .connect_reqwest(http.clone(), url.parse().unwrap());
        Self { url, http, provider: provider.erased() }
    }

    async fn post(&self, body: String) -> reqwest::Result<reqwest::Response> {
        self.http.post(&self.url).header("content-type", "application/json").body(body).send().await
    }

    async fn answer(&self, body: impl ToString) -> Value {
        let response = self.post(body.to_string()).await.unwrap();
        serde_json::from_slice(&response.bytes().await.unwrap()).unwrap()
    }

    async fn ask(&self, method: &str, params: Value) -> Value {
        self.answer(json!({"jsonrpc": "2.0", "id": 1, "method": method, "params": params})).await
    }

    pub(crate) async fn ok(&self, method: &str, params: Value) -> Value {
        let answer = self.ask(method, params).await;
        answer.get("result").unwrap_or_else(|| panic!("{method}: {answer}")).clone()
    }

    /// Expects an error that mentions `cause`, and returns it.
    pub(crate) async fn fails(&self, method: &str, params: Value, cause: &str) -> Value {
        let answer = self.ask(method, params).await;
        let message = answer["error"]["message"].as_str().unwrap_or_default();
        assert!(message.contains(cause), "{method}: wanted {cause:?} in {answer}");
        answer["error"].clone()
    }

    pub(crate) async fn block(&self, tag: &str) -> Value {
        self.ok("eth_getBlockByNumber", json!([tag, false])).await
    }

    async fn mine(&self, request: TransactionRequest) -> TransactionReceipt {
        let hash = *self.provider.send_transaction(request).await.unwrap().tx_hash();
        self.provider.get_transaction_receipt(hash).await.unwrap().unwrap()
    }

    async fn send(&self, tx: Tx) -> TransactionReceipt {
        self.mine(request(tx)).await
    }

    async fn create(&self, code: &[u8]) -> Address {
        self.send(Tx { data: init_code(code), ..Tx::default() }).await.contract_address.unwrap()
    }

    async fn deploy(&self, body: &str) -> Address {
        let program = self.create(&stylus_code(&module("", body))).await;
        assert!(self.send(activation(program)).await.status());
        program
    }
}
