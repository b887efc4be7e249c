//! The WebSocket, and what it pushes.

use std::time::Duration;

use alloy_primitives::B256;
use soketto::{Receiver, Sender, handshake};
use tokio::{net::TcpStream, time::timeout};
use tokio_util::compat::{Compat, TokioAsyncReadCompatExt};

use super::*;

struct Socket(Sender<Compat<TcpStream>>, Receiver<Compat<TcpStream>>);

impl Socket {
    async fn open(server: &Server) -> Self {
        let host = server.ws_url().replace("ws://", "");
        let stream = TcpStream::connect(&host).await.unwrap();
        let mut client = handshake::Client::new(stream.compat(), &host, "/");
        let response = client.handshake().await.unwrap();
        assert!(matches!(response, handshake::ServerResponse::Accepted { .. }), "{response:?}");
        let (sender, receiver) = client.into_builder().finish();
        Self(sender, receiver)
    }

    async fn next(&mut self) -> Value {
        let mut message = Vec::new();
        timeout(Duration::from_secs(60), self.1.receive_data(&mut message)).await.unwrap().unwrap();
        serde_json::from_slice(&message).unwrap()
    }

    async fn ask(&mut self, method: &str, params: Value) -> Value {
        let request = json!({"jsonrpc": "2.0", "id": 1, "method": method, "params": params});
        self.0.send_text(request.to_string()).await.unwrap();
        self.0.flush().await.unwrap();
        self.next().await
    }

    async fn subscribe(&mut self, params: Value) -> Value {
        let id = self.ask("eth_subscribe", params).await["result"].take();
        assert!(number(&id) > 0);
        id
    }

    /// The next message, which must be news of this subscription.
    async fn news(&mut self, id: &Value) -> Value {
        let mut message = self.next().await;
        assert_eq!(message["method"], "eth_subscription");
        assert_eq!(&message["params"]["subscription"], id);
        message["params"]["result"].take()
    }
}

#[tokio::test]
async fn every_new_head_arrives_in_order_until_the_subscription_ends() {
    let (server, node) = start().await;
    let mut socket = Socket::open(&server).await;
    let id = socket.subscribe(json!(["newHeads"])).await;
    let receipt = node.send(tx(ALICE, [])).await;
    assert_eq!(socket.news(&id).await["hash"], json!(receipt.block_hash));
    // More than jsonrpsee buffers for a client that is not reading.
    node.ok("anvil_mine", json!([1_500])).await;
    for expected in 2..=1_501 {
        assert_eq!(number(&socket.news(&id).await["number"]), expected);
    }
    assert_eq!(socket.ask("eth_unsubscribe", json!([id])).await["result"], true);
    node.ok("evm_mine", json!([])).await;
    assert_eq!(number(&socket.ask("eth_blockNumber", json!([])).await["result"]), 1_502);
}

#[tokio::test]
async fn matching_logs_arrive_and_are_taken_back_by_a_revert() {
    let (server, node) = start().await;
    let (store, other) = (node.deploy(STORE).await, node.deploy(&STORE.repeat(2)).await);
    let mut socket = Socket::open(&server).await;
    let topics = [[1, 2].map(B256::with_last_byte)];
    let id = socket.subscribe(json!(["logs", {"address": store, "topics": topics}])).await;
    let snapshot = node.ok("evm_snapshot", json!([])).await;
    node.send(tx(other, word(1))).await;
    node.send(tx(store, word(3))).await;
    let mut lost = json!(node.send(tx(store, word(1))).await.logs()[0]);
    node.ok("evm_revert", json!([snapshot])).await;
    let kept = json!(node.send(tx(store, word(2))).await.logs()[0]);

    assert_eq!(socket.news(&id).await, lost);
    lost["removed"] = true.into();
    assert_eq!(socket.news(&id).await, lost);
    assert_eq!(socket.news(&id).await, kept);
}

#[tokio::test]
async fn a_transaction_is_announced_once_and_a_revert_announces_none() {
    let (server, node) = start().await;
    let mut socket = Socket::open(&server).await;
    let id = socket.subscribe(json!(["newPendingTransactions"])).await;
    for data in [[1], [2]] {
        let snapshot = node.ok("evm_snapshot", json!([])).await;
        let hash = node.send(tx(ALICE, data)).await.transaction_hash;
        assert_eq!(socket.news(&id).await, json!(hash));
        node.ok("evm_revert", json!([snapshot])).await;
    }
}

#[tokio::test]
async fn a_subscription_that_cannot_be_served_is_refused_with_the_cause() {
    let (server, node) = start().await;
    let mut socket = Socket::open(&server).await;
    for (params, cause) in [
        (json!(["syncing"]), "there are newHeads, logs"),
        (json!(["logs", {"address": "0x12"}]), "invalid argument 1"),
        (json!([]), "missing value"),
    ] {
        let answer = socket.ask("eth_subscribe", params).await;
        assert!(answer["error"]["message"].as_str().unwrap().contains(cause), "{answer}");
    }
    let over_http = node.fails("eth_subscribe", json!(["newHeads"]), "use ws://").await;
    assert_eq!(over_http["code"], -32_601);
}
