//! A provider, its options, and what its clones have learned about the node.

use std::{
    collections::HashMap,
    marker::PhantomData,
    sync::{
        Arc, Mutex, OnceLock,
        atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed},
    },
    time::Duration,
};

use alloy::{
    network::{Ethereum, Network},
    primitives::Address,
    providers::{Provider, RootProvider},
    rpc::json_rpc::{
        RequestPacket, ResponsePacket, RpcRecv, RpcSend, SerializedRequest, transform_response,
        try_deserialize_ok,
    },
    transports::{BoxTransport, RpcError, TransportError, TransportResult},
};
use alloy_transport_http::ReqwestTransport;
use tower::{Layer, ServiceExt};

use crate::{
    Classify, Error, Http, Result, RetryLayer, clock::Clock, deadline::Deadline, http::silence,
    redact::hide_url_in, retry::Policy, transaction::Account, within,
};

/// How to treat the node, and how to send. Start from [`Options::default`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Options {
    /// The account that sends, in place of the provider's default one. Reads name no sender.
    pub sender: Option<Address>,
    /// How long a read may take, with all its requests and retries. A listing, a history and a
    /// watcher's poll have no fixed length, so there it bounds each request. The default is 30
    /// seconds.
    pub timeout: Duration,
    /// How long to wait for a receipt. The default is two minutes. Each transaction, with its
    /// wait behind others and its signing, takes at most this and `timeout` together.
    pub receipt_timeout: Duration,
    /// The gas limit of every transaction, in place of the estimate and a fifth.
    pub gas_limit: Option<u64>,
    /// The most wei to pay for a unit of gas, in place of the provider's choice.
    pub gas_price: Option<u128>,
    /// Report a lack of ether as `LacksFunds`, with the amounts, and not as `InsufficientFunds`.
    pub detailed_funds: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            sender: None,
            timeout: Duration::from_secs(30),
            receipt_timeout: Duration::from_secs(120),
            gas_limit: None,
            gas_price: None,
            detailed_funds: false,
        }
    }
}

/// The node behind a provider. Clones share the highest block seen, the clock and the nonces.
#[derive(Clone, Debug)]
pub struct Node<P, N = Ethereum> {
    /// The provider, whose wallet signs.
    pub provider: P,
    /// The timeouts, the sender and the gas.
    pub options: Options,
    pub(crate) transport: BoxTransport,
    pub(crate) memory: Arc<Memory>,
    network: PhantomData<N>,
}

#[derive(Debug, Default)]
pub(crate) struct Memory {
    has_answered: Arc<AtomicBool>,
    pub(crate) clock: Mutex<Clock>,
    /// The highest block seen. A node below it is behind.
    pub(crate) height: AtomicU64,
    /// How often the node has turned a batch down for its size.
    pub(crate) batch_cuts: AtomicUsize,
    pub(crate) default_sender: OnceLock<Address>,
    /// Locked from the choice of a nonce until the node has answered its transaction.
    pub(crate) accounts: tokio::sync::Mutex<HashMap<Address, Account>>,
}

impl<P: Provider<N>, N: Network> Node<P, N> {
    /// Asks the node nothing yet. Where the provider has alloy's plain HTTP transport, the node's
    /// own requests go through [`Http`] over the same connections.
    pub fn new(provider: P) -> Self {
        let own = provider.client().transport();
        let http = own.as_any().downcast_ref::<ReqwestTransport>().and_then(|http| {
            Some(Http::with_client(http.client().clone(), http.url().parse().ok()?))
        });
        let transport = http.map_or_else(|| own.clone(), BoxTransport::new);
        let (options, memory, network) = Default::default();
        Self { provider, options, transport, memory, network }
    }

    /// The same node without the wallet, for reading.
    pub fn root(&self) -> Node<&RootProvider<N>, N> {
        let (options, transport, memory) =
            (self.options, self.transport.clone(), self.memory.clone());
        Node { provider: self.provider.root(), options, transport, memory, network: PhantomData }
    }

    /// One JSON-RPC request, repeated until it gets an answer or the timeout is up.
    pub async fn request<T: RpcRecv>(
        &self,
        method: &'static str,
        params: impl RpcSend,
    ) -> Result<T> {
        let request = RequestPacket::Single(self.serialize(method, params)?);
        let retrying = RetryLayer(self.policy()).layer(self.transport.clone());
        let packet = within(self.options.timeout, self.once(retrying.oneshot(request))).await?;
        let ResponsePacket::Single(response) = packet else {
            return Err(Error::BadAnswer { request: method });
        };
        try_deserialize_ok(transform_response(response)).map_err(|error| self.error(error))
    }

    /// As [`request`](Self::request), for one that the provider makes, as when it names the sender.
    pub async fn ask<T, R>(&self, mut request: impl FnMut() -> R) -> Result<T>
    where
        R: IntoFuture<Output = TransportResult<T>>,
    {
        within(self.options.timeout, self.retry(|| self.once(request().into_future()))).await
    }

    /// Repeats a step of several requests after a transient failure, such as answers that
    /// contradict each other, until the timeout is up.
    pub async fn retry<T, E: Classify, F>(&self, mut step: impl FnMut() -> F) -> Result<T, E>
    where
        F: Future<Output = Result<T, E>>,
    {
        let mut policy = self.policy().started();
        loop {
            let error = match step().await {
                Ok(value) => return Ok(value),
                Err(error) => error,
            };
            policy.wait_out(error).await?;
        }
    }

    pub(crate) fn policy(&self) -> Policy {
        Policy::new(self.options.timeout, self.memory.has_answered.clone())
    }

    /// The provider gives the id, because on a shared socket it must be unique.
    pub(crate) fn serialize(
        &self,
        method: &'static str,
        params: impl RpcSend,
    ) -> Result<SerializedRequest> {
        let request = self.provider.client().make_request(method, params);
        request.serialize().map_err(|error| Error::Rpc(RpcError::ser_err(error)))
    }

    pub(crate) async fn once<T>(
        &self,
        request: impl Future<Output = TransportResult<T>>,
    ) -> Result<T> {
        let value = self.wait_for(self.options.timeout, request).await?;
        let value = value.map_err(|error| self.error(error))?;
        self.memory.has_answered.store(true, Relaxed);
        Ok(value)
    }

    pub(crate) async fn wait_for<F: Future>(&self, limit: Duration, task: F) -> Result<F::Output> {
        let deadline = Deadline::after(limit);
        deadline.run(task).await.ok_or_else(|| {
            let name = self.http().map_or("the node".to_owned(), Http::name);
            Error::Rpc(silence(&name, deadline.limit))
        })
    }

    /// Behind a layer the URL is out of sight, and only what looks like one can be hidden.
    pub(crate) fn error(&self, error: TransportError) -> Error {
        hide_url_in(error, self.http().map_or("", |http| http.url.as_str())).into()
    }

    fn http(&self) -> Option<&Http> {
        self.transport.as_any().downcast_ref()
    }
}
