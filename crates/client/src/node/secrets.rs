//! Keeps a node's API key out of errors, in their `Debug` form too.

use alloy::{
    network::Network,
    providers::Provider,
    transports::{RpcError, TransportError, TransportErrorKind},
};
use alloy_transport_http::{Http, reqwest};
use serde_json::value::RawValue;

use super::Node;
use crate::{Error, text::hide_url};

impl<P: Provider<N>, N: Network> Node<P, N> {
    /// The library's error for one of alloy's.
    pub(crate) fn error(&self, error: TransportError) -> Error {
        // Behind a layer the URL is out of sight, and only what looks like one can be hidden.
        let http = self.provider.client().transport().as_any();
        let url = http.downcast_ref::<Http<reqwest::Client>>().map_or("", Http::url);
        without_url(error, url).into()
    }
}

fn without_url(error: TransportError, url: &str) -> TransportError {
    let hide = |text: &str| hide_url(text, url);
    match error {
        RpcError::ErrorResp(mut answer) => {
            answer.message = hide(&answer.message).into();
            answer.data = answer.data.and_then(|data| RawValue::from_string(hide(data.get())).ok());
            RpcError::ErrorResp(answer)
        }
        RpcError::DeserError { err, text } => {
            // serde quotes what it could not read.
            let message = hide(&err.to_string());
            let err = if err.is_data() { serde::de::Error::custom(message) } else { err };
            RpcError::DeserError { err, text: hide(&text) }
        }
        RpcError::Transport(kind) => match (kind.as_http_error(), kind.as_custom()) {
            (Some(http), _) => {
                let body = hide(&http.body);
                TransportErrorKind::http_error_with_retry_after(
                    http.status,
                    body,
                    kind.retry_after(),
                )
            }
            (_, Some(custom)) => {
                let causes = std::iter::successors(custom.source(), |&cause| cause.source());
                let text = match causes.last() {
                    Some(cause) => format!("{custom}: {cause}"),
                    None => custom.to_string(),
                };
                TransportErrorKind::custom_str(&hide(&text))
            }
            _ => RpcError::Transport(kind),
        },
        other => other,
    }
}
