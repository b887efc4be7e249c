//! Sending a transaction at most once.
//!
//! The same signed bytes may go out many times. A request is signed with another nonce only when
//! the earlier transaction can no longer be mined.

use alloy::{
    network::{Network, TransactionBuilder},
    primitives::B256,
    providers::Provider,
};
use serde::de::IgnoredAny;
use tokio::time::timeout;

use super::{
    Node, Receipt,
    follow::{Fate, Outgoing},
    retry::SETTLING,
    sign::Transaction,
};
use crate::{Error, Result};

const MOST_SIGNINGS: usize = 32;

impl<P: Provider<N>, N: Network> Node<P, N> {
    pub(crate) async fn send(&self, request: N::TransactionRequest) -> Result<Receipt> {
        let gas_limit = self.gas_limit(&request).await?;
        self.send_with_gas(request, gas_limit).await
    }

    /// Returns once the transaction is mined and the node's state shows it. A nonce in the request
    /// is kept, and a gas limit in the options wins.
    pub(crate) async fn send_with_gas(
        &self,
        mut request: N::TransactionRequest,
        gas_limit: u64,
    ) -> Result<Receipt> {
        let mut gas_limit = self.options.gas_limit.unwrap_or(gas_limit);
        let mut is_poor = false;
        if let Some(sender) = self.sender_of(&request).await? {
            request.set_from(sender);
            let cost = self.cost_of(&request, gas_limit, gas_limit).await;
            is_poor = cost.is_ok_and(|cost| cost.balance < cost.need);
        }
        let mut lowest = 0;
        for _ in 0..MOST_SIGNINGS {
            let height = self.height();
            let filled = self.priced(request.clone().with_gas_limit(gas_limit)).await?;
            let (transaction, fate) = match self.attempt(&filled, lowest, is_poor).await {
                Ok(outcome) => outcome,
                Err(error) => return Err(self.detail_funds(error, &request, gas_limit).await),
            };
            lowest = match fate {
                Fate::Mined(mined) => {
                    return self.conclude(mined, &transaction, &request, height).await;
                }
                _ if request.nonce().is_some() => break,
                Fate::NonceTaken => transaction.nonce + 1,
                Fate::NonceTooHigh => 0,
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
        is_poor: bool,
    ) -> Result<(Transaction, Fate)> {
        let mut accounts = self.memory.accounts.lock().await;
        let transaction = self.sign_next(request, lowest, is_poor, &mut accounts).await?;
        if request.nonce().is_none() && self.is_old(&transaction).await {
            return Ok((transaction, Fate::NonceTaken));
        }
        let answer = self.broadcast(&transaction, request).await;
        if answer.as_ref().err().is_none_or(Error::is_passing) {
            accounts.entry(transaction.sender).or_default().sent = Some(transaction.nonce);
        }
        drop(accounts);
        let outgoing = Outgoing { transaction: &transaction, request, is_poor };
        let fate = self.follow(outgoing, answer).await?;
        Ok((transaction, fate))
    }

    /// With a stale nonce, a repeated request is signed to the very bytes of the earlier one, whose
    /// receipt would then pass for its own.
    async fn is_old(&self, transaction: &Transaction) -> bool {
        let hash = transaction.signed.as_ref().map(|(_, hash)| *hash);
        matches!(timeout(SETTLING, self.is_known(hash)).await, Ok(Ok(true)))
    }

    pub(super) async fn is_known(&self, hash: Option<B256>) -> Result<bool> {
        let Some(hash) = hash else { return Ok(false) };
        let known: Option<IgnoredAny> = self.ask_for("eth_getTransactionByHash", (hash,)).await?;
        Ok(known.is_some())
    }

    /// Hands the transaction to the node, once.
    pub(super) async fn broadcast(
        &self,
        transaction: &Transaction,
        request: &N::TransactionRequest,
    ) -> Result<B256> {
        if let Some((raw, hash)) = &transaction.signed {
            let sent = self.provider.client().request("eth_sendRawTransaction", (raw.clone(),));
            return self.once::<B256>(sent).await.map(|_| *hash);
        }
        let request = request.clone().with_from(transaction.sender).with_nonce(transaction.nonce);
        let sent = self.provider.send_transaction(request).await;
        sent.map(|pending| *pending.tx_hash()).map_err(|error| self.error(error))
    }
}
