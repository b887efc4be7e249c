//! Many requests in few round trips, on nodes that limit or refuse batches too.

use std::sync::atomic::Ordering::Relaxed;

use alloy::{
    network::Network,
    providers::Provider,
    rpc::json_rpc::{RequestPacket, RpcRecv, RpcSend, transform_response, try_deserialize_ok},
    transports::{RpcError, TransportErrorKind, TransportResult},
};
use futures_util::future::join_all;
use tower::ServiceExt;

use crate::{Classify, ErrorClass, Node, Result};

/// Requests in a batch and batches side by side: at first, and after each cut.
const SHAPES: [(usize, usize); 3] = [(100, 5), (10, 50), (1, 100)];
/// For a rate limit that a whole round of requests can never get under.
const TRICKLE: (usize, usize) = (1, 4);
const ROUNDS_BEFORE_TRICKLE: usize = 5;

impl<P: Provider<N>, N: Network> Node<P, N> {
    /// One method with each of these parameters. The answers keep their order, and the timeout
    /// starts again with each of them. Only the requests that failed are repeated.
    ///
    /// A refusal for size shrinks all later batches. One in unknown words may be a short outage,
    /// so it shrinks only these, and only when it comes twice.
    pub async fn batch<Params: RpcSend, T: RpcRecv>(
        &self,
        method: &'static str,
        params: &[Params],
    ) -> Result<Vec<T>> {
        let mut answers: Vec<Option<T>> = params.iter().map(|_| None).collect();
        let mut policy = self.policy().started();
        let (mut idle_rounds, mut unexplained_rounds) = (0, 0_usize);
        loop {
            let cuts = self.memory.batch_cuts.load(Relaxed);
            let cuts = cuts.max(unexplained_rounds.saturating_sub(1)).min(SHAPES.len() - 1);
            let (size, width) =
                if idle_rounds < ROUNDS_BEFORE_TRICKLE { SHAPES[cuts] } else { TRICKLE };
            let open = (0..params.len()).filter(|&place| answers[place].is_none());
            let open: Vec<usize> = open.take(size * width).collect();
            if open.is_empty() {
                return Ok(answers.into_iter().flatten().collect());
            }
            let mut exchanges = Vec::new();
            for places in open.chunks(size) {
                let params = places.iter().map(|&place| params[place].clone()).collect();
                exchanges.push(self.exchange(method, params));
            }

            let (mut transient, mut unexplained, mut has_moved) = (None, None, false);
            for (places, exchange) in open.chunks(size).zip(join_all(exchanges).await) {
                let results = exchange.unwrap_or_else(|error| vec![Err(error)]);
                for (&place, result) in places.iter().zip(results) {
                    match result {
                        Ok(answer) => (answers[place], has_moved) = (Some(answer), true),
                        Err(error) if error.is_transient() => transient = Some(error),
                        Err(error) if places.len() == 1 || error.is_refusal() => return Err(error),
                        Err(error) if error.class() == ErrorClass::TooLarge => {
                            self.memory.batch_cuts.fetch_max(cuts + 1, Relaxed);
                        }
                        Err(_) => unexplained = Some(place),
                    }
                }
            }
            if let Some(place) = unexplained {
                // Alone, the request shows whether it was at fault itself.
                answers[place] = Some(self.request(method, params[place].clone()).await?);
                unexplained_rounds += 1;
            }
            if has_moved {
                policy = policy.started();
            }
            if let Some(error) = transient {
                idle_rounds += usize::from(!has_moved);
                policy.wait_out(error).await?;
            }
        }
    }

    /// One round trip. alloy's own batch drops an error that names no request, and with it the
    /// difference between a rate limit and a batch that is too long.
    async fn exchange<Params: RpcSend, T: RpcRecv>(
        &self,
        method: &'static str,
        params: Vec<Params>,
    ) -> Result<Vec<Result<T>>> {
        let requests = params.into_iter().map(|one| self.serialize(method, one));
        let requests: Vec<_> = requests.collect::<Result<_>>()?;
        let ids: Vec<_> = requests.iter().map(|request| request.id().clone()).collect();
        let packet = match &requests[..] {
            [only] => RequestPacket::Single(only.clone()),
            _ => RequestPacket::Batch(requests),
        };
        let packet = self.once(self.transport.clone().oneshot(packet)).await?;
        let answer = |id| -> TransportResult<T> {
            let own = packet.responses().iter().find(|one| one.id == id || ids.len() == 1);
            match (own, packet.as_error()) {
                (Some(response), _) => try_deserialize_ok(transform_response(response.clone())),
                (None, Some(error)) => Err(RpcError::ErrorResp(error.clone())),
                (None, None) => Err(TransportErrorKind::non_retryable_str("a batch was cut short")),
            }
        };
        Ok(ids.iter().map(|id| answer(id.clone()).map_err(|error| self.error(error))).collect())
    }
}
