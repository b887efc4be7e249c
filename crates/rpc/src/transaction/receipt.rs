//! Transactions in blocks. Only the fields that every chain has are read: each Nitro block begins
//! with a transaction of type 0x6a, on which Ethereum's types fail.

use std::{sync::atomic::Ordering::Relaxed, time::Duration};

use alloy::{
    eips::{BlockId, BlockNumberOrTag},
    network::{Network, TransactionBuilder},
    primitives::{Address, B256, Bytes, U64, U256},
    providers::Provider,
    rpc::types::Log,
};
use serde::Deserialize;

use super::sign::Transaction;
use crate::{Error, Node, Result, chain::GET_BLOCK, deadline::Backoff, within};

/// How far back to look for the transaction that took a nonce: four minutes of Arbitrum One.
const SEARCHED_BLOCKS: usize = 1000;
/// How long a success is held back for the node's state to show it.
const CATCHING_UP: Duration = Duration::from_secs(15);

/// A transaction that was mined and succeeded.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Receipt {
    /// Its hash.
    pub hash: B256,
    /// Its block's number.
    pub block: u64,
    /// The gas that it used.
    pub gas_used: u64,
    /// Its logs, from every contract.
    pub logs: Vec<Log>,
    /// The contract that it created.
    pub created: Option<Address>,
    /// The account that made the call: the transaction's sender, or a contract wallet inside it.
    pub sender: Address,
}

/// A mined transaction, failed or not.
pub(super) struct Mined {
    hash: B256,
    block: u64,
    raw: RawReceipt,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
struct RawReceipt {
    block_number: Option<U64>,
    status: U64,
    gas_used: U64,
    from: Option<Address>,
    contract_address: Option<Address>,
    logs: Vec<Log>,
}

#[derive(Debug, Deserialize)]
struct RawBlock {
    transactions: Vec<RawTransaction>,
}

/// What has become of a sender's nonce.
pub(super) enum NonceState {
    Free,
    Used(RawTransaction),
    /// It is used, and no recent block shows by what.
    Unknown,
}

#[derive(Debug, Deserialize)]
pub(super) struct RawTransaction {
    pub(super) hash: B256,
    from: Address,
    nonce: Option<U64>,
    to: Option<Address>,
    value: Option<U256>,
    input: Option<Bytes>,
}

impl RawTransaction {
    pub(super) fn makes<N: Network>(&self, request: &N::TransactionRequest) -> bool {
        self.to == request.to()
            && self.value.unwrap_or_default() == request.value().unwrap_or_default()
            && self.input.as_ref() == request.input()
    }
}

impl<P: Provider<N>, N: Network> Node<P, N> {
    pub(super) async fn receipt(&self, hash: B256) -> Result<Option<Mined>> {
        let raw: Option<RawReceipt> = self.request("eth_getTransactionReceipt", (hash,)).await?;
        Ok(raw.and_then(|raw| Some(Mined { hash, block: raw.block_number?.to(), raw })))
    }

    /// The block that holds a mined transaction now, which a reorganisation can change.
    pub async fn block_of(&self, hash: B256) -> Result<u64> {
        self.retry(|| async {
            let block = self.receipt(hash).await?.map(|mined| mined.block);
            block.inspect(|&block| self.saw(block)).ok_or(Error::Behind { needed: self.height() })
        })
        .await
    }

    /// A missing receipt proves nothing, as its node may be behind. The block that has the nonce does.
    pub(super) async fn nonce_state(&self, transaction: &Transaction) -> Result<NonceState> {
        let Transaction { sender, nonce, .. } = *transaction;
        if !self.has_used(sender, nonce).await? {
            return Ok(NonceState::Free);
        }
        for number in (0..=self.claimed_head().await?).rev().take(SEARCHED_BLOCKS) {
            let params = (BlockNumberOrTag::Number(number), true);
            let block: Option<RawBlock> = self.request(GET_BLOCK, params).await?;
            let Some(block) = block else { break };
            for other in block.transactions.into_iter().rev().filter(|one| one.from == sender) {
                match other.nonce.map(|nonce| nonce.to::<u64>()) {
                    Some(taken) if taken == nonce => return Ok(NonceState::Used(other)),
                    Some(taken) if taken < nonce => return Ok(NonceState::Unknown),
                    _ => {}
                }
            }
        }
        Ok(NonceState::Unknown)
    }

    /// Waits for the state to show a mined transaction, and explains one that failed. `height` is
    /// the highest block seen before it was signed.
    pub(super) async fn conclude(
        &self,
        Mined { hash, block, raw }: Mined,
        transaction: &Transaction,
        request: &N::TransactionRequest,
        gas_limit: u64,
        height: u64,
    ) -> Result<Receipt> {
        if block <= height {
            // A new transaction in so low a block shows that the chain has become shorter.
            self.memory.height.store(block, Relaxed);
        }
        self.saw(block);
        let (sender, has_succeeded) = (transaction.sender, !raw.status.is_zero());
        let created = raw.contract_address.filter(|_| has_succeeded);
        // A contract wallet's own nonce does not move.
        if raw.from.is_none_or(|from| from == sender) {
            within(CATCHING_UP, async {
                let mut backoff = Backoff::new(self.options.timeout);
                while !self.shows(transaction, created).await.unwrap_or(false)
                    && backoff.pause().await
                {}
            })
            .await;
        }
        if has_succeeded {
            let (gas_used, logs) = (raw.gas_used.to(), raw.logs);
            return Ok(Receipt { hash, block, gas_used, logs, created, sender });
        }
        // A receipt has no revert data, so run the call again.
        let cause = self.simulate_with_limit(request, gas_limit).await.err();
        let cause = cause.filter(|e| e.is_from_node() || matches!(e, Error::OutOfGas { .. }));
        Err(Error::TransactionReverted { hash, cause: cause.map(Box::new) })
    }

    async fn shows(&self, transaction: &Transaction, created: Option<Address>) -> Result<bool> {
        if let Some(address) = created
            && self.code_in(address, BlockId::latest()).await?.is_empty()
        {
            return Ok(false);
        }
        self.has_used(transaction.sender, transaction.nonce).await
    }

    async fn has_used(&self, sender: Address, nonce: u64) -> Result<bool> {
        Ok(self.transaction_count(sender, BlockId::latest()).await? > nonce)
    }
}
