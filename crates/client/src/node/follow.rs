//! What became of a transaction. The node's answer to it is only a hint: a gateway may deliver it
//! twice and pass on the second answer, or lose the answer altogether.

use std::time::Duration;

use alloy::{
    network::{Network, TransactionBuilder},
    primitives::B256,
    providers::Provider,
};
use tokio::time::{Instant, sleep, timeout};

use super::{
    Node,
    receipt::{Mined, Slot},
    retry::{Backoff, SETTLING},
    sign::Transaction,
};
use crate::{Error, Result, failure::says};

const POLL_INTERVAL: Duration = Duration::from_millis(250);

pub(super) enum Fate {
    Mined(Mined),
    /// Another transaction was mined with its nonce.
    NonceTaken,
    /// No node took it, for a gap before its nonce.
    NonceTooHigh,
}

pub(super) struct Outgoing<'a, R> {
    pub(super) transaction: &'a Transaction,
    pub(super) request: &'a R,
    /// The sender's balance was too low beforehand.
    pub(super) is_poor: bool,
}

/// What the node said to a transaction.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Hint {
    Accepted,
    Unclear,
    NonceUsed,
    NonceGap,
    Refused,
}

impl Hint {
    fn of(complaint: Option<&Error>) -> Self {
        let Some(error) = complaint else { return Self::Accepted };
        let text = error.to_string();
        if says(&text, &["already known", "known transaction", "already imported", "in mpool"]) {
            Self::Accepted
        } else if says(&text, &["nonce too high", "nonce gap"]) {
            Self::NonceGap
        } else if says(&text, &["nonce", "replacement"]) {
            Self::NonceUsed
        } else if error.is_passing() {
            Self::Unclear
        } else {
            Self::Refused
        }
    }
}

/// What is known of a transaction on its way.
struct Trace {
    hash: Option<B256>,
    /// The node's last answer to it, unless that was to take it.
    complaint: Option<Error>,
}

impl Trace {
    fn note(&mut self, answer: Result<B256>) {
        self.hash = answer.as_ref().ok().copied().or(self.hash);
        self.complaint = answer.err();
    }
}

impl<P: Provider<N>, N: Network> Node<P, N> {
    pub(super) async fn follow(
        &self,
        outgoing: Outgoing<'_, N::TransactionRequest>,
        answer: Result<B256>,
    ) -> Result<Fate> {
        let hash = outgoing.transaction.signed.as_ref().map(|(_, hash)| *hash);
        let mut trace = Trace { hash, complaint: None };
        trace.note(answer);
        match timeout(self.options.receipt_timeout, self.poll(&outgoing, &mut trace)).await {
            Ok(fate) => fate,
            Err(_) => Err(match (trace.hash, trace.complaint) {
                (hash, Some(cause)) => Error::Unacknowledged { hash, cause: Box::new(cause) },
                (hash, None) => Error::Unconfirmed { hash: hash.unwrap_or_default() },
            }),
        }
    }

    async fn poll(
        &self,
        outgoing: &Outgoing<'_, N::TransactionRequest>,
        trace: &mut Trace,
    ) -> Result<Fate> {
        let Outgoing { transaction, request, is_poor } = *outgoing;
        let (start, grace) = (Instant::now(), SETTLING.min(self.options.receipt_timeout / 2));
        let mut resending = Backoff::new(Duration::MAX);
        let (mut may_have_arrived, mut is_in_a_block) = (false, false);
        loop {
            let hint = Hint::of(trace.complaint.as_ref());
            let is_settled = start.elapsed() >= grace;
            may_have_arrived |= matches!(hint, Hint::Accepted | Hint::Unclear);
            if let Some(hash) = trace.hash {
                match self.receipt(hash).await {
                    Ok(Some(mined)) => return Ok(Fate::Mined(mined)),
                    Err(error) if !error.is_passing() && is_settled && hint == Hint::Accepted => {
                        return Err(Error::UnreadableReceipt { hash, cause: Box::new(error) });
                    }
                    _ => {}
                }
            }
            let slot = match is_in_a_block || (hint == Hint::Accepted && !is_settled) {
                true => Slot::Unknown,
                false => self.slot(transaction).await.unwrap_or(Slot::Unknown),
            };
            let was_foreseen = is_poor && matches!(trace.complaint, Some(Error::InsufficientFunds));
            match (slot, hint) {
                (Slot::Taken(taker), _) => {
                    // The node may have signed it anew, or its sender have raised the price.
                    let could_differ = transaction.signed.is_none() || trace.complaint.is_none();
                    let is_same = taker.does(request.to(), request.value(), request.input());
                    if trace.hash != Some(taker.hash) && !(could_differ && is_same) {
                        return Ok(Fate::NonceTaken);
                    }
                    trace.note(Ok(taker.hash));
                    is_in_a_block = true;
                }
                (Slot::Free, Hint::Refused) if is_settled || was_foreseen => {
                    match (trace.hash, self.is_known(trace.hash).await) {
                        (Some(hash), Ok(true)) => trace.note(Ok(hash)),
                        (_, Err(error)) if error.is_passing() => {}
                        _ => return Err(trace.complaint.take().expect("a refusal is a complaint")),
                    }
                }
                (Slot::Free, Hint::NonceGap) if is_settled && !may_have_arrived => {
                    return Ok(Fate::NonceTooHigh);
                }
                (Slot::Free, Hint::NonceUsed) if !is_settled => sleep(POLL_INTERVAL).await,
                (Slot::Free, Hint::Unclear | Hint::NonceUsed | Hint::NonceGap) => {
                    resending.pause().await;
                    trace.note(self.broadcast(transaction, request).await);
                }
                _ => sleep(POLL_INTERVAL).await,
            }
        }
    }
}
