//! HTTP to the node: with a timeout, plain errors, and notice of whatever is sent.
//!
//! Nothing is tried twice here, because the library waits out passing failures.

use std::{
    collections::HashSet,
    error::Error,
    iter,
    net::IpAddr,
    sync::{Arc, Mutex, PoisonError},
    task::{Context, Poll},
    time::Duration,
};

use alloy::{
    consensus::{Transaction, TxEnvelope},
    eips::Decodable2718,
    primitives::{Address, B256, Bytes},
    rpc::{
        client::RpcClient,
        json_rpc::{RequestPacket, ResponsePacket},
    },
    transports::{
        TransportError, TransportErrorKind, TransportFut, TransportResult,
        http::{
            Http,
            reqwest::{self, Url},
        },
    },
};
use anyhow::Result;
use tower::Service;

use crate::{output::note, secrets};

/// `sender` is the account whose transactions will pass through.
pub(crate) fn connect(url: Url, timeout: Duration, sender: Option<Address>) -> Result<RpcClient> {
    let mut client = reqwest::Client::builder().timeout(timeout);
    if url.scheme() == "http" {
        // A machine without root certificates can still reach a local node.
        client = client.tls_certs_only([]);
    }
    if is_loopback(&url) {
        client = client.no_proxy();
    }
    secrets::guard(&url);
    let name = url.origin().ascii_serialization();
    let http = Http::with_client(client.build()?, url);
    let link = Arc::new(Link { name, timeout, sender, shown: Mutex::default() });
    Ok(RpcClient::new(Transport { http, link }, false))
}

pub(crate) fn is_loopback(url: &Url) -> bool {
    let host = url.host_str().unwrap_or_default().trim_matches(['[', ']', '.']);
    match host.parse::<IpAddr>() {
        Ok(address) => address.to_canonical().is_loopback() || address.is_unspecified(),
        Err(_) => host == "localhost" || host.ends_with(".localhost"),
    }
}

#[derive(Clone)]
struct Transport {
    http: Http<reqwest::Client>,
    link: Arc<Link>,
}

struct Link {
    /// The URL without its path and password, where providers put API keys.
    name: String,
    timeout: Duration,
    sender: Option<Address>,
    shown: Mutex<HashSet<B256>>,
}

impl Service<RequestPacket> for Transport {
    type Response = ResponsePacket;
    type Error = TransportError;
    type Future = TransportFut<'static>;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<TransportResult<()>> {
        self.http.poll_ready(context)
    }

    fn call(&mut self, request: RequestPacket) -> Self::Future {
        let link = self.link.clone();
        if let Some(transaction) = transaction(&request) {
            link.announce(&transaction);
        }
        let answer = self.http.call(request);
        Box::pin(async move { answer.await.map_err(|error| link.reword(error)) })
    }
}

impl Link {
    /// Here no command can forget it, and the hash is out before the node can fall silent.
    fn announce(&self, transaction: &TxEnvelope) {
        let mut shown = self.shown.lock().unwrap_or_else(PoisonError::into_inner);
        if shown.is_empty()
            && let (Some(sender), Some(chain_id)) = (self.sender, transaction.chain_id())
        {
            note(&format!("Sending from {sender} on chain {chain_id}"));
        }
        if shown.insert(*transaction.tx_hash()) {
            note(&format!("Sending transaction {}", transaction.tx_hash()));
        }
    }

    fn reword(&self, error: TransportError) -> TransportError {
        let custom = error.as_transport_err().and_then(|kind| kind.as_custom());
        let Some(failure) = custom.and_then(|error| error.downcast_ref::<reqwest::Error>()) else {
            return error;
        };
        let Self { name, timeout, .. } = self;
        let causes = iter::successors(failure.source(), |&cause| cause.source());
        let text = match causes.last() {
            _ if failure.is_timeout() => {
                format!("the node at {name} did not answer within {timeout:?}")
            }
            Some(cause) => format!("can't reach the node at {name}: {cause}"),
            None => format!("can't reach the node at {name}"),
        };
        TransportErrorKind::custom_str(&text)
    }
}

fn transaction(request: &RequestPacket) -> Option<TxEnvelope> {
    let request = request.as_single().filter(|r| r.method() == "eth_sendRawTransaction")?;
    let (raw,): (Bytes,) = serde_json::from_str(request.params()?.get()).ok()?;
    TxEnvelope::decode_2718_exact(&raw).ok()
}
