//! What became of a transaction. The node's answer to it is only a hint: a gateway may deliver it
//! twice and pass on the second answer, or lose the answer altogether.

use std::time::Duration;

use alloy::{network::Network, primitives::B256, providers::Provider};
use tokio::time::{Instant, sleep, timeout_at};

use super::{
    receipt::{Mined, NonceState},
    sign::Transaction,
};
use crate::{
    Classify, Error, ErrorClass, LogWatcher, Node, Result,
    deadline::{Backoff, Deadline, SETTLING},
};

const POLL_INTERVAL: Duration = Duration::from_millis(250);

pub(super) enum Outcome {
    Mined(Mined),
    /// It lost a race: another transaction was mined with its nonce.
    NonceTaken,
    /// No node took it, for a gap before its nonce.
    NonceTooHigh,
}

pub(super) struct Outgoing<'a, R> {
    pub(super) transaction: &'a Transaction,
    pub(super) request: &'a R,
    /// The sender's balance was too low beforehand.
    pub(super) lacks_funds: bool,
}

/// What is known of a transaction on its way.
struct Status {
    hash: Option<B256>,
    /// The node's last answer to it, unless that was to take it.
    error: Option<Error>,
}

impl Status {
    fn update(&mut self, answer: Result<B256>) {
        self.hash = answer.as_ref().ok().copied().or(self.hash);
        self.error = answer.err();
    }

    /// `None` when the node has the transaction.
    fn class(&self) -> Option<ErrorClass> {
        self.error.as_ref().map(Error::class).filter(|&class| class != ErrorClass::AlreadyKnown)
    }
}

impl<P: Provider<N>, N: Network> Node<P, N> {
    pub(super) async fn follow(
        &self,
        outgoing: Outgoing<'_, N::TransactionRequest>,
        answer: Result<B256>,
        effects: Option<LogWatcher<'_, P, N>>,
    ) -> Result<Outcome> {
        let mut status = Status { hash: outgoing.transaction.hash(), error: None };
        status.update(answer);
        if let Some(error) = status.error.take_if(|e| e.class() == ErrorClass::UserRejected) {
            return Err(error);
        }
        let deadline = Deadline::after(self.options.receipt_timeout).at;
        match timeout_at(deadline, self.poll(&outgoing, &mut status, effects)).await {
            Ok(outcome) => outcome,
            Err(_) => Err(match (status.hash, status.error) {
                (hash, Some(cause)) => Error::Unacknowledged { hash, cause: Box::new(cause) },
                (hash, None) => Error::Unconfirmed { hash: hash.unwrap_or_default() },
            }),
        }
    }

    async fn poll(
        &self,
        outgoing: &Outgoing<'_, N::TransactionRequest>,
        status: &mut Status,
        mut effects: Option<LogWatcher<'_, P, N>>,
    ) -> Result<Outcome> {
        use ErrorClass::{InsufficientFunds, NonceTooHigh, NonceTooLow, Transient};
        let Outgoing { transaction, request, lacks_funds } = *outgoing;
        let is_wallets = transaction.signed.is_none();
        let (start, grace) = (Instant::now(), SETTLING.min(self.options.receipt_timeout / 2));
        let mut resending = Backoff::new(Duration::MAX);
        let (mut may_have_arrived, mut is_in_a_block) = (false, false);
        loop {
            let (class, is_settled) = (status.class(), start.elapsed() >= grace);
            may_have_arrived |= matches!(class, None | Some(Transient));
            if let Some(hash) = status.hash {
                match self.receipt(hash).await {
                    Ok(Some(mined)) => return Ok(Outcome::Mined(mined)),
                    Err(error) if !error.is_transient() && is_settled && class.is_none() => {
                        return Err(Error::UnreadableReceipt { hash, cause: Box::new(error) });
                    }
                    _ => {}
                }
            }
            let nonce = match is_in_a_block || (class.is_none() && !is_settled) {
                true => NonceState::Unknown,
                false => self.nonce_state(transaction).await.unwrap_or(NonceState::Unknown),
            };
            if let Some(watcher) = effects.as_mut().filter(|_| is_settled && may_have_arrived)
                && matches!(nonce, NonceState::Free)
                && let Ok(Some(hash)) = self.find_by_log(watcher, status.hash).await
            {
                status.update(Ok(hash));
                is_in_a_block = true;
                continue;
            }
            match (nonce, class) {
                (NonceState::Used(other), _) => {
                    // A wallet may have signed it anew, or its sender have raised the price.
                    let was_accepted = status.error.is_none();
                    let is_same = (is_wallets || was_accepted) && other.makes::<N>(request);
                    if is_same || status.hash == Some(other.hash) {
                        status.update(Ok(other.hash));
                        is_in_a_block = true;
                    } else if !was_accepted {
                        return Ok(Outcome::NonceTaken);
                    } else if is_wallets && self.is_known(status.hash).await.unwrap_or(true) {
                        // The wallet chose a nonce of its own.
                        sleep(POLL_INTERVAL).await;
                    } else {
                        // Its sender cancelled it, and it must not come back under a new nonce.
                        return Err(Error::NonceLost);
                    }
                }
                (NonceState::Free, Some(NonceTooHigh)) if is_settled && !may_have_arrived => {
                    return Ok(Outcome::NonceTooHigh);
                }
                (NonceState::Free, Some(NonceTooLow)) if !is_settled => sleep(POLL_INTERVAL).await,
                (NonceState::Free, Some(Transient | NonceTooLow | NonceTooHigh)) => {
                    if resending.pause().await && self.may_resend(transaction).await {
                        status.update(self.broadcast(transaction, request).await);
                    }
                }
                (NonceState::Free, Some(class))
                    if is_settled || (lacks_funds && class == InsufficientFunds) =>
                {
                    match (status.hash, self.is_known(status.hash).await) {
                        (Some(hash), Ok(true)) => status.update(Ok(hash)),
                        (_, Err(error)) if error.is_transient() => sleep(POLL_INTERVAL).await,
                        _ => return Err(status.error.take().expect("only an error has a class")),
                    }
                }
                _ => sleep(POLL_INTERVAL).await,
            }
        }
    }

    /// The transaction that left the call's log. An equal call leaves an equal log, so this is the
    /// last resort, for a hash that the node does not know.
    async fn find_by_log(
        &self,
        effects: &mut LogWatcher<'_, P, N>,
        hash: Option<B256>,
    ) -> Result<Option<B256>> {
        if self.is_known(hash).await? {
            return Ok(None);
        }
        let last = effects.updates().await?.pop();
        Ok(last.filter(|log| !log.removed).and_then(|log| log.transaction_hash))
    }

    /// A contract wallet ignores the nonce, so it could carry the call out twice. The code of an
    /// EIP-7702 account begins with 0xef, which no contract's does.
    async fn may_resend(&self, transaction: &Transaction) -> bool {
        transaction.signed.is_some()
            || (self.code(transaction.sender).await)
                .is_ok_and(|code| code.first().is_none_or(|&byte| byte == 0xef))
    }
}
