//! Waiting out passing failures.

use std::{sync::atomic::Ordering::Relaxed, time::Duration};

use alloy::{
    network::Network,
    providers::Provider,
    rpc::json_rpc::{RpcRecv, RpcSend},
    transports::{TransportErrorKind, TransportResult},
};
use tokio::time::{Instant, sleep, timeout};

use super::Node;
use crate::{Error, Result, failure::says};

const FIRST_PAUSE: Duration = Duration::from_millis(50);
const LONGEST_PAUSE: Duration = Duration::from_secs(2);
/// How long the nodes behind one URL get to agree, where waiting longer would not be safer.
pub(super) const SETTLING: Duration = Duration::from_secs(2);
/// A transport with the same timeout gets to report it first, since it can name the node.
const TRANSPORT_LEAD: Duration = Duration::from_millis(500);

/// Pauses that double, until the time is up.
pub(crate) struct Backoff {
    start: Instant,
    patience: Duration,
    pause: Duration,
}

impl Backoff {
    pub(crate) fn new(patience: Duration) -> Self {
        Self { start: Instant::now(), patience, pause: FIRST_PAUSE }
    }

    /// False, at once, when the time is up.
    pub(super) async fn pause(&mut self) -> bool {
        self.pause_at_least(Duration::ZERO).await
    }

    /// Gives the error back unless it is passing and there is time to try again.
    pub(crate) async fn wait_out(&mut self, error: Error) -> Result<()> {
        let asked_for = match &error {
            Error::Rpc(error) => error.as_transport_err().and_then(|kind| kind.retry_after()),
            _ => None,
        };
        let goes_on =
            error.is_passing() && self.pause_at_least(asked_for.unwrap_or_default()).await;
        if goes_on { Ok(()) } else { Err(error) }
    }

    async fn pause_at_least(&mut self, least: Duration) -> bool {
        let left = self.patience.saturating_sub(self.start.elapsed());
        if left.is_zero() {
            return false;
        }
        sleep(self.pause.max(least).min(left)).await;
        self.pause = LONGEST_PAUSE.min(self.pause * 2);
        true
    }
}

impl<P: Provider<N>, N: Network> Node<P, N> {
    /// Makes a request until it gets something other than a passing failure, or the time is up.
    pub(crate) async fn ask<T, R>(&self, mut request: impl FnMut() -> R) -> Result<T>
    where
        R: IntoFuture<Output = TransportResult<T>>,
    {
        self.retry(|| self.once(request().into_future())).await
    }

    /// [`ask`](Self::ask) by a method's name, for answers that a generic network can't read.
    pub(crate) async fn ask_for<T: RpcRecv>(
        &self,
        method: &'static str,
        params: impl RpcSend,
    ) -> Result<T> {
        self.ask(|| self.provider.client().request(method, params.clone())).await
    }

    /// [`ask`](Self::ask) for a step of several requests.
    pub(crate) async fn retry<T, F>(&self, mut step: impl FnMut() -> F) -> Result<T>
    where
        F: Future<Output = Result<T>>,
    {
        let mut backoff = Backoff::new(self.options.timeout);
        loop {
            match step().await {
                Err(error) if backoff.start.elapsed() > SETTLING && self.is_absent(&error) => {
                    return Err(error);
                }
                Err(error) => backoff.wait_out(error).await?,
                done => return done,
            }
        }
    }

    /// One try of a request.
    pub(crate) async fn once<T>(
        &self,
        request: impl Future<Output = TransportResult<T>>,
    ) -> Result<T> {
        let limit = self.options.timeout;
        let answer = timeout(limit.saturating_add(TRANSPORT_LEAD), request).await;
        let silence = |_| {
            Err(TransportErrorKind::custom_str(&format!(
                "the node did not answer within {limit:?}"
            )))
        };
        let value = answer.unwrap_or_else(silence).map_err(|error| self.error(error))?;
        self.memory.has_answered.store(true, Relaxed);
        Ok(value)
    }

    /// Whether a condition comes to hold in time. A failed request counts as not yet.
    pub(super) async fn comes_true<F>(
        &self,
        patience: Duration,
        mut holds: impl FnMut() -> F,
    ) -> bool
    where
        F: Future<Output = Result<bool>>,
    {
        let mut backoff = Backoff::new(patience.min(self.options.timeout));
        while !holds().await.unwrap_or(false) {
            if !backoff.pause().await {
                return false;
            }
        }
        true
    }

    /// Nothing listens at the URL and nothing ever has, which is a typo more often than an outage.
    fn is_absent(&self, error: &Error) -> bool {
        let causes = ["connection refused", "lookup address", "dns error", "certificate"];
        !self.memory.has_answered.load(Relaxed)
            && matches!(error, Error::Rpc(error) if error.as_transport_err().is_some_and(|kind| {
                !kind.is_http_error() && says(&kind.to_string(), &causes)
            }))
    }
}
