//! HTTP to the node: with a timeout, plain errors, and the hash of whatever is sent.

use std::{
    error::Error,
    iter,
    pin::pin,
    task::{Context, Poll},
    time::Duration,
};

use alloy::{
    primitives::{B256, Bytes, keccak256},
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
use anyhow::{Result, bail};
use session_key_client::text::trim;
use tokio::time::{sleep, timeout};
use tower::Service;

use crate::output::note;

const TOO_MANY_REQUESTS: u16 = 429;
const RATE_LIMIT_PAUSES: [Duration; 3] =
    [Duration::from_millis(250), Duration::from_secs(1), Duration::from_secs(4)];

pub(crate) fn connect(url: &str, timeout: Duration) -> Result<RpcClient> {
    let url = parse_url(trim(url))?;
    let mut client = reqwest::Client::builder().timeout(timeout);
    if url.scheme() == "http" {
        // A machine without root certificates can still reach a local node.
        client = client.tls_certs_only([]);
    }
    let name = url.origin().ascii_serialization();
    let http = Http::with_client(client.build()?, url);
    Ok(RpcClient::new(Transport { http, name, timeout }, false))
}

fn parse_url(text: &str) -> Result<Url> {
    let is_local = ["localhost:", "127.0.0.1:"].iter().any(|host| text.starts_with(host));
    let scheme = if is_local { "http://" } else { "" };
    match Url::parse(&format!("{scheme}{text}")) {
        Ok(url) if ["http", "https"].contains(&url.scheme()) => Ok(url),
        _ => bail!("the node's address must be a URL that starts with http:// or https://"),
    }
}

#[derive(Clone)]
struct Transport {
    http: Http<reqwest::Client>,
    /// The URL without its path and password, where providers put API keys.
    name: String,
    timeout: Duration,
}

impl Service<RequestPacket> for Transport {
    type Response = ResponsePacket;
    type Error = TransportError;
    type Future = TransportFut<'static>;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<TransportResult<()>> {
        self.http.poll_ready(context)
    }

    fn call(&mut self, request: RequestPacket) -> Self::Future {
        match transaction_hash(&request) {
            Some(hash) => Box::pin(self.clone().broadcast(request, hash)),
            None => Box::pin(self.clone().exchange(request)),
        }
    }
}

impl Transport {
    /// Shows the hash unless the node says at once that nobody can pay: after silence or any other
    /// error, it may have the transaction all the same.
    async fn broadcast(
        self,
        request: RequestPacket,
        hash: B256,
    ) -> TransportResult<ResponsePacket> {
        let mut answer = pin!(self.exchange(request));
        let prompt_answer = timeout(Duration::from_secs(1), &mut answer).await;
        if !matches!(&prompt_answer, Ok(Ok(packet)) if says_no_funds(packet)) {
            note(&format!("Sending transaction {hash}"));
        }
        match prompt_answer {
            Ok(answer) => answer,
            Err(_) => answer.await,
        }
    }

    async fn exchange(mut self, request: RequestPacket) -> TransportResult<ResponsePacket> {
        let mut pauses = RATE_LIMIT_PAUSES.into_iter();
        loop {
            let error = match self.http.call(request.clone()).await {
                Ok(response) => return Ok(response),
                Err(error) => error,
            };
            let http_error = error.as_transport_err().and_then(|kind| kind.as_http_error());
            match (http_error.map(|error| error.status), pauses.next()) {
                (Some(TOO_MANY_REQUESTS), Some(pause)) => sleep(pause).await,
                _ => return Err(self.reword(error)),
            }
        }
    }

    fn reword(&self, error: TransportError) -> TransportError {
        let custom = error.as_transport_err().and_then(|kind| kind.as_custom());
        let Some(failure) = custom.and_then(|error| error.downcast_ref::<reqwest::Error>()) else {
            return error;
        };
        let Self { name, timeout, .. } = self;
        let causes = iter::successors(failure.source(), |&cause| cause.source());
        TransportErrorKind::custom_str(&match causes.last() {
            _ if failure.is_timeout() => {
                format!("the node at {name} did not answer within {timeout:?}")
            }
            Some(cause) => format!("can't reach the node at {name}: {cause}"),
            None => format!("can't reach the node at {name}"),
        })
    }
}

fn says_no_funds(packet: &ResponsePacket) -> bool {
    packet
        .first_error_message()
        .is_some_and(|message| message.to_lowercase().contains("insufficient"))
}

fn transaction_hash(request: &RequestPacket) -> Option<B256> {
    let request = request.as_single().filter(|r| r.method() == "eth_sendRawTransaction")?;
    let (raw,): (Bytes,) = serde_json::from_str(request.params()?.get()).ok()?;
    Some(keccak256(raw))
}
