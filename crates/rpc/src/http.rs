//! HTTP to a node. alloy's transport reads an answer of any size, and drops the status of one that
//! has a JSON-RPC body.

use std::{
    fmt,
    net::IpAddr,
    sync::Arc,
    task::{Context, Poll},
    time::Duration,
};

use alloy::{
    consensus::TxEnvelope,
    eips::Decodable2718,
    primitives::Bytes,
    rpc::json_rpc::{RequestPacket, ResponsePacket},
    transports::{TransportError, TransportErrorKind, TransportFut, TransportResult},
};
use alloy_transport_http::reqwest::{self, Client, Url, header::RETRY_AFTER};
use tower::Service;

use crate::{
    ErrorClass,
    classify::{of_answer, of_code},
    redact::root_cause,
};

/// The longest answer that is read. A longer one is [`ErrorClass::TooLarge`].
pub const MAX_ANSWER_BYTES: usize = 32 << 20;

type Listener = Arc<dyn Fn(&TxEnvelope) + Send + Sync>;

/// An alloy transport: `RpcClient::new(Http::new(url, timeout)?, false)`. Its own errors name the
/// node by its host alone, since providers put API keys in the rest of a URL.
#[derive(Clone)]
pub struct Http {
    client: Client,
    pub(crate) url: Url,
    timeout: Option<Duration>,
    on_transaction: Option<Listener>,
}

impl Http {
    /// Each request may take `timeout`. A node on this machine is reached without a proxy.
    pub fn new(url: Url, timeout: Duration) -> reqwest::Result<Self> {
        let mut client = Client::builder().timeout(timeout);
        if url.scheme() == "http" {
            // A machine without root certificates can still reach a local node.
            client = client.tls_certs_only([]);
        }
        if is_loopback(&url) {
            client = client.no_proxy();
        }
        Ok(Self { timeout: Some(timeout), ..Self::with_client(client.build()?, url) })
    }

    /// Over a client of your own, with its timeout.
    pub fn with_client(client: Client, url: Url) -> Self {
        Self { client, url, timeout: None, on_transaction: None }
    }

    /// Calls `listener` before each signed transaction goes out, also when it is sent again.
    pub fn on_transaction(self, listener: impl Fn(&TxEnvelope) + Send + Sync + 'static) -> Self {
        Self { on_transaction: Some(Arc::new(listener)), ..self }
    }

    /// "the node at" and its scheme, host and port.
    pub(crate) fn name(&self) -> String {
        format!("the node at {}", self.url.origin().ascii_serialization())
    }

    async fn post(self, request: RequestPacket) -> TransportResult<ResponsePacket> {
        let post = self.client.post(self.url.clone()).json(&request).headers(request.headers());
        let mut response = post.send().await.map_err(|error| self.reword(error))?;
        let mut body = Vec::new();
        while let Some(chunk) = response.chunk().await.map_err(|error| self.reword(error))? {
            if body.len() + chunk.len() > MAX_ANSWER_BYTES {
                let (name, limit) = (self.name(), MAX_ANSWER_BYTES >> 20);
                let text = format!("the answer of {name} is too large: over {limit} MiB");
                return Err(TransportErrorKind::non_retryable_str(&text));
            }
            body.extend_from_slice(&chunk);
        }
        let packet = serde_json::from_slice::<ResponsePacket>(&body);
        let text = || String::from_utf8_lossy(&body).into_owned();
        if response.status().is_success() {
            return packet.map_err(|error| TransportError::deser_err(error, text()));
        }
        let status = response.status().as_u16();
        let seconds = response.headers().get(RETRY_AFTER).and_then(|value| value.to_str().ok());
        let pause = seconds.and_then(|text| text.trim().parse().ok()).map(Duration::from_secs);
        let failure = |text| TransportErrorKind::http_error_with_retry_after(status, text, pause);
        let packet = packet.map_err(|_| failure(text()))?;
        let answer = packet.as_error().ok_or_else(|| failure(text()))?;
        // The body decides, unless only the status or the header says what to do.
        match (of_answer(answer), of_code(status.into())) {
            (None, Some(_)) => Err(failure(answer.message.to_string())),
            (Some(ErrorClass::Transient), Some(ErrorClass::Transient)) if pause.is_some() => {
                Err(failure(answer.message.to_string()))
            }
            _ => Ok(packet),
        }
    }

    fn reword(&self, error: reqwest::Error) -> TransportError {
        match self.timeout.filter(|_| error.is_timeout()) {
            Some(timeout) => silence(&self.name(), timeout),
            None => {
                let error = error.without_url();
                let (name, cause) = (self.name(), root_cause(&error));
                TransportErrorKind::custom_str(&format!("can't reach {name}: {cause}"))
            }
        }
    }
}

impl Service<RequestPacket> for Http {
    type Response = ResponsePacket;
    type Error = TransportError;
    type Future = TransportFut<'static>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<TransportResult<()>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, request: RequestPacket) -> Self::Future {
        if let Some(listener) = &self.on_transaction
            && let Some(transaction) = transaction_in(&request)
        {
            listener(&transaction);
        }
        Box::pin(self.clone().post(request))
    }
}

impl fmt::Debug for Http {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name())
    }
}

/// Whether the URL names this machine.
pub fn is_loopback(url: &Url) -> bool {
    let host = url.host_str().unwrap_or_default().trim_matches(['[', ']', '.']);
    match host.parse::<IpAddr>() {
        Ok(address) => address.to_canonical().is_loopback() || address.is_unspecified(),
        Err(_) => host == "localhost" || host.ends_with(".localhost"),
    }
}

pub(crate) fn silence(name: &str, limit: Duration) -> TransportError {
    TransportErrorKind::custom_str(&format!("{name} did not answer within {limit:?}"))
}

fn transaction_in(request: &RequestPacket) -> Option<TxEnvelope> {
    let request = request.as_single().filter(|one| one.method() == "eth_sendRawTransaction")?;
    let (raw,): (Bytes,) = serde_json::from_str(request.params()?.get()).ok()?;
    TxEnvelope::decode_2718_exact(&raw).ok()
}
