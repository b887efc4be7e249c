//! Many requests in few round trips, on nodes that limit or refuse batches too.

use std::sync::atomic::Ordering::Relaxed;

use alloy::{
    network::Network,
    providers::Provider,
    rpc::json_rpc::{
        RequestPacket, ResponsePacket, RpcRecv, RpcSend, transform_response, try_deserialize_ok,
    },
    transports::{RpcError, TransportErrorKind, TransportResult},
};
use futures_util::future::{join_all, poll_fn};
use tower::Service;

use super::{Node, retry::Backoff};
use crate::{Error, Result};

/// Requests in a batch and batches side by side: at first, and after each refusal.
const SHAPES: [(usize, usize); 3] = [(100, 5), (10, 50), (1, 100)];
/// For a rate limit that a whole round of requests can never get under.
const TRICKLE: (usize, usize) = (1, 4);
const ROUNDS_BEFORE_TRICKLE: usize = 5;

impl<P: Provider<N>, N: Network> Node<P, N> {
    /// One method with each of these parameters. The answers keep their order, and the timeout
    /// starts again with each of them.
    pub(crate) async fn batch<Params: RpcSend, T: RpcRecv>(
        &self,
        method: &'static str,
        params: &[Params],
    ) -> Result<Vec<T>> {
        let mut answers: Vec<Option<T>> = params.iter().map(|_| None).collect();
        let mut backoff = Backoff::new(self.options.timeout);
        let mut idle_rounds = 0;
        loop {
            let refusals = self.memory.refused_batches.load(Relaxed);
            let (size, width) =
                if idle_rounds < ROUNDS_BEFORE_TRICKLE { SHAPES[refusals] } else { TRICKLE };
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

            let (mut passing, mut has_moved) = (None, false);
            for (places, exchange) in open.chunks(size).zip(join_all(exchanges).await) {
                let results = exchange.unwrap_or_else(|error| vec![Err(error)]);
                for (&place, result) in places.iter().zip(results) {
                    match result {
                        Ok(answer) => (answers[place], has_moved) = (Some(answer), true),
                        Err(error) if error.is_passing() => passing = Some(error),
                        Err(error) if places.len() == 1 || error.is_refusal() => return Err(error),
                        // Alone, the request will show whether the batch was at fault.
                        Err(_) => _ = self.memory.refused_batches.fetch_max(refusals + 1, Relaxed),
                    }
                }
            }
            if has_moved {
                backoff = Backoff::new(self.options.timeout);
            }
            if let Some(error) = passing {
                idle_rounds += usize::from(!has_moved);
                backoff.wait_out(error).await?;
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
        let client = self.provider.client();
        if let [only] = &params[..] {
            return Ok(vec![self.once(client.request(method, only.clone())).await]);
        }
        let requests = params.into_iter().map(|one| client.make_request(method, one).serialize());
        let requests: Vec<_> =
            requests.collect::<Result<_, _>>().map_err(|e| Error::Rpc(RpcError::ser_err(e)))?;
        let ids: Vec<_> = requests.iter().map(|request| request.id().clone()).collect();
        let mut transport = client.transport().clone();
        let round_trip = async move {
            poll_fn(|context| transport.poll_ready(context)).await?;
            transport.call(RequestPacket::Batch(requests)).await
        };
        let mut responses = match self.once(round_trip).await? {
            ResponsePacket::Single(response) => vec![response],
            ResponsePacket::Batch(responses) => responses,
        };
        let first_error = responses.iter().find_map(|one| one.payload.as_error().cloned());
        let answer = |id| -> TransportResult<T> {
            match (responses.iter().position(|response| response.id == id), &first_error) {
                (Some(place), _) => try_deserialize_ok(transform_response(responses.remove(place))),
                (None, Some(error)) => Err(RpcError::ErrorResp(error.clone())),
                (None, None) => Err(TransportErrorKind::non_retryable_str("a batch was cut short")),
            }
        };
        Ok(ids.into_iter().map(answer).map(|one| one.map_err(|error| self.error(error))).collect())
    }
}
