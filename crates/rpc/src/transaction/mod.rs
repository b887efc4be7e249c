//! Sending a transaction at most once: `gas` and `cost` price it, `sign` gives it a nonce, `follow`
//! finds out what became of it, and `receipt` reads the outcome.
//!
//! The same signed bytes may go out many times. A request is signed with another nonce only when
//! the earlier transaction can no longer be mined.

mod cost;
mod follow;
mod gas;
mod receipt;
mod sign;

use std::time::Duration;

use alloy::{
    network::{Network, TransactionBuilder},
    primitives::{Address, B256},
    providers::Provider,
    sol_types::SolCall,
    transports::TransportErrorKind,
};
use serde::de::IgnoredAny;
use tokio::time::{timeout, timeout_at};

pub(crate) use self::sign::Account;
pub use self::{cost::Cost, gas::MAX_TRANSACTION_GAS, receipt::Receipt};
use self::{
    follow::{Outcome, Outgoing},
    sign::Transaction,
};
use crate::{
    Error, LogQuery, Node, Result,
    call::call_request,
    deadline::{Deadline, SETTLING},
    within,
};

const MOST_SIGNINGS: usize = 32;

/// Gives the logs that show that a sender's call was carried out.
type Effect<'a> = &'a (dyn Fn(Address) -> Option<LogQuery> + Sync);

impl<P: Provider<N>, N: Network> Node<P, N> {
    /// A transaction from the sender of the options.
    pub fn tx_request(&self, to: Address, call: &impl SolCall) -> N::TransactionRequest {
        self.with_sender(call_request::<N>(to, call))
    }

    /// The longest that a whole write may take.
    pub fn write_timeout(&self) -> Duration {
        self.options.timeout.saturating_add(self.options.receipt_timeout)
    }

    /// [`send_with_gas`](Self::send_with_gas), with the limit that [`gas_limit`](Self::gas_limit)
    /// gives.
    pub async fn send(&self, request: N::TransactionRequest) -> Result<Receipt> {
        within(self.write_timeout(), async {
            let gas_limit = self.gas_limit(&request).await?;
            self.send_with_gas(request, gas_limit).await
        })
        .await
    }

    /// Returns once the transaction is mined and the node's state shows it. A nonce in the request
    /// is kept, and a gas limit in the options wins.
    ///
    /// A transaction that its sender speeds up is followed. One that its sender cancels is
    /// [`Error::NonceLost`].
    pub async fn send_with_gas(
        &self,
        request: N::TransactionRequest,
        gas_limit: u64,
    ) -> Result<Receipt> {
        self.send_expecting(request, gas_limit, &|_| None).await
    }

    /// [`send_with_gas`](Self::send_with_gas), also from a contract wallet such as a Safe, which
    /// answers with a hash that no node knows. `effect` gives the logs that the sender's call would
    /// leave, and the receipt is that of the transaction that has one.
    ///
    /// Such a wallet's transaction can succeed while the call inside it fails, so check the logs.
    pub async fn send_expecting(
        &self,
        request: N::TransactionRequest,
        gas_limit: u64,
        effect: Effect<'_>,
    ) -> Result<Receipt> {
        let gas_limit = self.options.gas_limit.unwrap_or(gas_limit);
        within(self.write_timeout(), self.carry_out(request, gas_limit, effect)).await
    }

    async fn carry_out(
        &self,
        mut request: N::TransactionRequest,
        mut gas_limit: u64,
        effect: Effect<'_>,
    ) -> Result<Receipt> {
        let mut lacks_funds = false;
        if let Some(sender) = self.sender_of(&request).await? {
            request.set_from(sender);
            let cost = self.cost_of(&request, gas_limit, gas_limit).await;
            lacks_funds = cost.is_ok_and(|cost| cost.balance < cost.need);
        }
        let mut lowest = 0;
        for _ in 0..MOST_SIGNINGS {
            let height = self.height();
            let filled = self.priced(request.clone().with_gas_limit(gas_limit)).await?;
            let (sent, outcome) = match self.attempt(&filled, lowest, lacks_funds, effect).await {
                Ok(outcome) => outcome,
                Err(error) => return Err(self.detail_funds(error, &request, gas_limit).await),
            };
            lowest = match outcome {
                Outcome::Mined(mined) => {
                    return self.conclude(mined, &sent, &request, gas_limit, height).await;
                }
                _ if request.nonce().is_some() => break,
                Outcome::NonceTaken => sent.nonce + 1,
                Outcome::NonceTooHigh => 0,
            };
            // The winner may have changed what this costs, or have done the same thing.
            match self.gas_limit(&request).await {
                Ok(limit) => gas_limit = gas_limit.max(limit),
                Err(Error::Reverted { data }) if !data.is_empty() => {
                    return Err(Error::Reverted { data });
                }
                Err(_) => {}
            }
        }
        Err(Error::NonceLost)
    }

    async fn attempt(
        &self,
        request: &N::TransactionRequest,
        lowest: u64,
        lacks_funds: bool,
        effect: Effect<'_>,
    ) -> Result<(Transaction, Outcome)> {
        let Deadline { at, limit } = Deadline::after(self.options.timeout);
        let mut accounts = timeout_at(at, self.memory.accounts.lock()).await.map_err(|_| {
            let text =
                format!("earlier transactions held this one up for {limit:?}, so it was not sent");
            Error::Rpc(TransportErrorKind::custom_str(&text))
        })?;
        let transaction = self.sign_next(request, lowest, lacks_funds, &mut accounts).await?;
        if request.nonce().is_none() && self.is_old(&transaction).await {
            return Ok((transaction, Outcome::NonceTaken));
        }
        let effects = match effect(transaction.sender).filter(|_| transaction.signed.is_none()) {
            Some(query) => {
                // A second answer for the head, or one that lags lets an earlier call's log in.
                self.head().await?;
                Some(self.watch_logs(query, None).await?)
            }
            None => None,
        };
        let answer = self.broadcast(&transaction, request).await;
        if answer.as_ref().err().is_none_or(Error::is_transient) {
            accounts.entry(transaction.sender).or_default().sent = Some(transaction.nonce);
        }
        drop(accounts);
        let outgoing = Outgoing { transaction: &transaction, request, lacks_funds };
        let outcome = self.follow(outgoing, answer, effects).await?;
        Ok((transaction, outcome))
    }

    /// With a stale nonce, a repeated request is signed to the very bytes of the earlier one, whose
    /// receipt would then pass for its own.
    async fn is_old(&self, transaction: &Transaction) -> bool {
        matches!(timeout(SETTLING, self.is_known(transaction.hash())).await, Ok(Ok(true)))
    }

    async fn is_known(&self, hash: Option<B256>) -> Result<bool> {
        let Some(hash) = hash else { return Ok(false) };
        let known: Option<IgnoredAny> = self.request("eth_getTransactionByHash", (hash,)).await?;
        Ok(known.is_some())
    }

    /// Hands the transaction to the node, once.
    async fn broadcast(
        &self,
        transaction: &Transaction,
        request: &N::TransactionRequest,
    ) -> Result<B256> {
        if let Some((raw, hash)) = &transaction.signed {
            let sent = self.request::<B256>("eth_sendRawTransaction", (raw.clone(),));
            return sent.await.map(|_| *hash);
        }
        let request = request.clone().with_from(transaction.sender).with_nonce(transaction.nonce);
        // A person may have to agree, so only the deadline of the whole write holds.
        let sent = self.wait_for(Duration::MAX, self.provider.send_transaction(request)).await?;
        sent.map(|pending| *pending.tx_hash()).map_err(|error| self.error(error))
    }

    fn with_sender(&self, request: N::TransactionRequest) -> N::TransactionRequest {
        match (request.from(), self.options.sender) {
            (None, Some(sender)) => request.with_from(sender),
            _ => request,
        }
    }
}
