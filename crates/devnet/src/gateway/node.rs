//! A blocking JSON-RPC client, for the devnet and for a test's callback.

use std::{
    error::Error,
    sync::{LazyLock, mpsc},
    time::Duration,
};

use http_body_util::{BodyExt, Full};
use hyper::{Request, Uri, body::Bytes, header::CONTENT_TYPE};
use hyper_util::{
    client::legacy::{Client, connect::HttpConnector},
    rt::TokioExecutor,
};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use tokio::runtime::{Builder, Runtime};

/// Shorter than the time after which servers close an idle connection, such as Node's 5 seconds.
const IDLE_TIMEOUT: Duration = Duration::from_secs(2);

/// All gateways share it, so they answer even while a test's own runtime is blocked.
pub(super) static RUNTIME: LazyLock<Runtime> = LazyLock::new(|| {
    // Each request that a script holds up takes a thread.
    let mut builder = Builder::new_multi_thread();
    builder.worker_threads(1).max_blocking_threads(4_096).enable_all();
    builder.build().expect("the gateway's threads can be started")
});

/// A call's result, or its JSON-RPC error object.
pub(super) type Answer<T = Value> = Result<T, Value>;

#[derive(Clone)]
pub(super) struct Node {
    url: Uri,
    client: Client<HttpConnector, Full<Bytes>>,
}

impl Node {
    /// `None` unless the URL begins with `http://`.
    pub(super) fn new(url: &str) -> Option<Self> {
        let url = url.trim().parse().ok().filter(|url: &Uri| url.scheme_str() == Some("http"))?;
        let mut connector = HttpConnector::new();
        connector.set_nodelay(true);
        let mut builder = Client::builder(TokioExecutor::new());
        Some(Self { url, client: builder.pool_idle_timeout(IDLE_TIMEOUT).build(connector) })
    }

    pub(super) fn call(&self, method: &str, params: &Value) -> Answer {
        let request = json!({ "jsonrpc": "2.0", "id": 0, "method": method, "params": params });
        let (node, (sender, receiver)) = (self.clone(), mpsc::channel());
        RUNTIME.spawn(async move { sender.send(node.post(request).await) });
        let mut reply =
            receiver.recv().unwrap_or_else(|error| Err(error.into())).map_err(|error| {
                let message = format!("the node behind the gateway is unavailable: {error}");
                json!({ "code": -32603, "message": message })
            })?;
        match reply.remove("error") {
            None | Some(Value::Null) => Ok(reply.remove("result").unwrap_or_default()),
            Some(error) => Err(error),
        }
    }

    pub(super) fn head(&self) -> Answer<u64> {
        number(&self.call("eth_blockNumber", &json!([]))?)
    }

    /// The time of the next block.
    pub(super) fn clock(&self) -> Answer<u64> {
        // TIMESTAMP, MSTORE at 0, RETURN from 24 to 32.
        let call = json!([{ "input": "0x4260005260086018f3" }, "pending"]);
        number(&self.call("eth_call", &call)?)
    }

    async fn post(
        self,
        request: Value,
    ) -> Result<serde_json::Map<String, Value>, Box<dyn Error + Send + Sync>> {
        let head = Request::post(self.url).header(CONTENT_TYPE, "application/json");
        let response = self.client.request(head.body(request.to_string().into())?).await?;
        Ok(serde_json::from_slice(&response.collect().await?.to_bytes())?)
    }
}

pub(super) fn failure(message: &str) -> Value {
    json!({ "code": -32000, "message": message })
}

pub(super) fn parse<T: DeserializeOwned>(value: &Value) -> Answer<T> {
    T::deserialize(value).map_err(|error| json!({ "code": -32602, "message": error.to_string() }))
}

pub(super) fn quantity(value: &Value) -> Option<u64> {
    u64::from_str_radix(value.as_str()?.strip_prefix("0x")?, 16).ok()
}

pub(super) fn number(value: &Value) -> Answer<u64> {
    quantity(value).ok_or_else(|| failure(&format!("the node gave {value} for a number")))
}

pub(super) fn hex(number: u64) -> Value {
    format!("{number:#x}").into()
}
