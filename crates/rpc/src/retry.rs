//! Repeating a request after a transient failure.
//!
//! alloy's own retry layer counts tries at a fixed pause, and turns the last error into text. A
//! deadline needs neither, so this is a policy for tower's.

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
    time::Duration,
};

use alloy::{
    rpc::json_rpc::{RequestPacket, ResponsePacket},
    transports::{
        BoxTransport, Transport, TransportError, TransportErrorKind, TransportFut, TransportResult,
    },
};
use tokio::time::{Instant, Sleep};
use tower::{Layer, ServiceExt, retry::Retry};

use crate::{
    Classify, ErrorClass,
    deadline::{Backoff, SETTLING},
};

/// An alloy transport layer that repeats a request after a [transient](ErrorClass::Transient)
/// failure. It pauses for 50 ms to 2 s, or as long as `Retry-After` asks, and never repeats a
/// transaction. A [`Node`](crate::Node) has one already; this is for requests of your own.
#[derive(Clone, Debug)]
pub struct RetryLayer(pub(crate) Policy);

impl RetryLayer {
    /// Gives up so long after a request's first failure, or at the deadline of
    /// [`within`](crate::within).
    pub fn new(limit: Duration) -> Self {
        Self(Policy::new(limit, Arc::default()))
    }
}

impl<S: Transport + Clone> Layer<S> for RetryLayer {
    type Service = BoxTransport;

    fn layer(&self, inner: S) -> BoxTransport {
        let retrying = Retry::new(self.0.clone(), inner);
        BoxTransport::new(retrying.map_future(|answer| Box::pin(answer) as TransportFut<'static>))
    }
}

/// Whether and when to repeat one request.
#[derive(Clone, Debug)]
pub(crate) struct Policy {
    limit: Duration,
    has_answered: Arc<AtomicBool>,
    /// Set by the first failure.
    failing: Option<(Instant, Backoff)>,
}

impl Policy {
    pub(crate) fn new(limit: Duration, has_answered: Arc<AtomicBool>) -> Self {
        Self { limit, has_answered, failing: None }
    }

    /// With the time running from now, and not from the first failure.
    pub(crate) fn started(mut self) -> Self {
        self.failing = Some((Instant::now(), Backoff::new(self.limit)));
        self
    }

    /// Gives the error back unless it is transient and there is time to try again.
    pub(crate) async fn wait_out<E: Classify>(&mut self, error: E) -> Result<(), E> {
        self.pause_after(&error).ok_or(error)?.await;
        Ok(())
    }

    fn pause_after(&mut self, error: &impl Classify) -> Option<Sleep> {
        let (since, backoff) =
            self.failing.get_or_insert_with(|| (Instant::now(), Backoff::new(self.limit)));
        let kind = error.transport_error().and_then(TransportError::as_transport_err);
        // Nothing listens at the URL and nothing ever has: a typo more often than an outage.
        let is_absent = since.elapsed() > SETTLING
            && !self.has_answered.load(Relaxed)
            && kind.is_some_and(is_unreachable);
        if error.class() != ErrorClass::Transient || is_absent {
            return None;
        }
        backoff.next_pause(kind.and_then(TransportErrorKind::retry_after).unwrap_or_default())
    }
}

impl tower::retry::Policy<RequestPacket, ResponsePacket, TransportError> for Policy {
    type Future = Sleep;

    fn retry(
        &mut self,
        _: &mut RequestPacket,
        result: &mut TransportResult<ResponsePacket>,
    ) -> Option<Sleep> {
        match result {
            Ok(answer) => {
                self.has_answered.store(true, Relaxed);
                self.pause_after(&TransportError::ErrorResp(answer.as_error()?.clone()))
            }
            Err(error) => self.pause_after(error),
        }
    }

    fn clone_request(&mut self, request: &RequestPacket) -> Option<RequestPacket> {
        let sends = request.method_names().any(|method| method.contains("_send"));
        (!sends).then(|| request.clone())
    }
}

fn is_unreachable(kind: &TransportErrorKind) -> bool {
    let first: &dyn std::error::Error = kind;
    let mut causes = std::iter::successors(Some(first), |&cause| cause.source());
    let phrases = ["connection refused", "lookup address", "dns error", "certificate"];
    let is_telling = |text: String| phrases.iter().any(|phrase| text.contains(phrase));
    !kind.is_http_error() && causes.any(|cause| is_telling(cause.to_string().to_lowercase()))
}
