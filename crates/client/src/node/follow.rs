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
    fn of(answer: &Result<B256>) -> Self {
        let Err(error) = answer else { return Self::Accepted };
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

impl<P: Provider<N>, N: Network> Node<P, N> {
    pub(super) async fn follow(
        &self,
        outgoing: Outgoing<'_, N::TransactionRequest>,
        answer: Result<B256>,
    ) -> Result<Fate> {
        let signed = outgoing.transaction.signed.as_ref().map(|(_, hash)| *hash);
        let mut hash = signed.or(answer.as_ref().ok().copied());
        let fate = self.poll(&outgoing, answer, &mut hash);
        let fate = timeout(self.options.receipt_timeout, fate).await;
        let Transaction { sender, nonce, .. } = *outgoing.transaction;
        fate.unwrap_or_else(|_| match hash {
            Some(hash) => Err(Error::Unconfirmed { hash }),
            None => Err(Error::Unanswered { sender, nonce }),
        })
    }

    async fn poll(
        &self,
        outgoing: &Outgoing<'_, N::TransactionRequest>,
        mut answer: Result<B256>,
        hash: &mut Option<B256>,
    ) -> Result<Fate> {
        let Outgoing { transaction, request, is_poor } = *outgoing;
        let (start, grace) = (Instant::now(), SETTLING.min(self.options.receipt_timeout / 2));
        let mut resending = Backoff::new(Duration::MAX);
        let (mut may_have_arrived, mut is_in_a_block) = (false, false);
        loop {
            let hint = if is_in_a_block { Hint::Accepted } else { Hint::of(&answer) };
            let is_settled = start.elapsed() >= grace;
            may_have_arrived |= matches!(hint, Hint::Accepted | Hint::Unclear);
            if let Some(hash) = *hash {
                match self.receipt(hash).await {
                    Ok(Some(mined)) => return Ok(Fate::Mined(mined)),
                    Err(error) if !error.is_passing() && is_settled && hint == Hint::Accepted => {
                        return Err(Error::UnreadableReceipt { hash, cause: Box::new(error) });
                    }
                    _ => {}
                }
            }
            if is_in_a_block || (hint == Hint::Accepted && !is_settled) {
                sleep(POLL_INTERVAL).await;
                continue;
            }

            match self.slot(transaction.sender, transaction.nonce).await {
                Ok(Slot::Free) => {}
                Ok(Slot::Taken(taker)) => {
                    // The node may have signed it anew, or its sender have raised the price.
                    let could_differ = transaction.signed.is_none() || answer.is_ok();
                    let is_same = taker.does(request.to(), request.value(), request.input());
                    if *hash != Some(taker.hash) && !(could_differ && is_same) {
                        return Ok(Fate::NonceTaken);
                    }
                    (*hash, is_in_a_block) = (Some(taker.hash), true);
                    continue;
                }
                Ok(Slot::Unknown) | Err(_) => {
                    sleep(POLL_INTERVAL).await;
                    continue;
                }
            }

            let was_foreseen = is_poor && matches!(answer, Err(Error::InsufficientFunds));
            match hint {
                Hint::Refused if is_settled || was_foreseen => match *hash {
                    Some(hash) if self.may_know(hash).await => answer = Ok(hash),
                    _ => return Err(answer.expect_err("a refusal is an error")),
                },
                Hint::NonceGap if is_settled && !may_have_arrived => return Ok(Fate::NonceTooHigh),
                Hint::Accepted | Hint::Refused => sleep(POLL_INTERVAL).await,
                Hint::NonceUsed if !is_settled => sleep(POLL_INTERVAL).await,
                Hint::Unclear | Hint::NonceUsed | Hint::NonceGap => {
                    resending.pause().await;
                    answer = self.broadcast(transaction, request).await;
                    *hash = answer.as_ref().ok().copied().or(*hash);
                }
            }
        }
    }

    async fn may_know(&self, hash: B256) -> bool {
        self.knows(hash).await.unwrap_or_else(|error| error.is_passing())
    }
}
