//! Transactions in blocks. Only the fields that every chain has are read: each Nitro block begins
//! with a transaction of type 0x6a, on which Ethereum's types fail.

use std::{sync::atomic::Ordering::Relaxed, time::Duration};

use alloy::{
    eips::BlockNumberOrTag,
    network::Network,
    primitives::{Address, B256, Bytes, U64, U256},
    providers::Provider,
    rpc::types::Log,
};
use serde::Deserialize;

use super::{Node, sign::Transaction};
use crate::{Error, Event, Result};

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
    /// The registry's events in it.
    pub events: Vec<Event>,
    pub(crate) created: Option<Address>,
}

/// A mined transaction, failed or not.
pub(super) struct Mined {
    receipt: Receipt,
    has_succeeded: bool,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
struct RawReceipt {
    block_number: Option<U64>,
    status: U64,
    gas_used: U64,
    to: Option<Address>,
    contract_address: Option<Address>,
    logs: Vec<Log>,
}

#[derive(Debug, Deserialize)]
struct RawBlock {
    transactions: Vec<Taker>,
}

/// What has become of a sender's nonce.
pub(super) enum Slot {
    Free,
    Taken(Taker),
    /// It is used, and no recent block shows by what.
    Unknown,
}

/// The transaction that took a nonce.
#[derive(Debug, Deserialize)]
pub(super) struct Taker {
    pub(super) hash: B256,
    from: Address,
    nonce: Option<U64>,
    to: Option<Address>,
    value: Option<U256>,
    input: Option<Bytes>,
}

impl Taker {
    pub(super) fn does(
        &self,
        to: Option<Address>,
        value: Option<U256>,
        input: Option<&Bytes>,
    ) -> bool {
        self.to == to
            && self.value.unwrap_or_default() == value.unwrap_or_default()
            && self.input.as_ref() == input
    }
}

impl<P: Provider<N>, N: Network> Node<P, N> {
    pub(super) async fn receipt(&self, hash: B256) -> Result<Option<Mined>> {
        let raw: Option<RawReceipt> = self.ask_for("eth_getTransactionReceipt", (hash,)).await?;
        Ok(raw.and_then(|raw| {
            let events = raw.logs.iter().filter_map(|log| Event::from_log(raw.to?, log));
            let receipt = Receipt {
                hash,
                block: raw.block_number?.to(),
                gas_used: raw.gas_used.to(),
                events: events.collect(),
                created: raw.contract_address,
            };
            Some(Mined { receipt, has_succeeded: !raw.status.is_zero() })
        }))
    }

    /// A missing receipt proves nothing, as its node may be behind. The block that has the nonce does.
    pub(super) async fn slot(&self, transaction: &Transaction) -> Result<Slot> {
        let Transaction { sender, nonce, .. } = *transaction;
        if !self.has_used(sender, nonce).await? {
            return Ok(Slot::Free);
        }
        for number in (0..=self.claimed_head().await?).rev().take(SEARCHED_BLOCKS) {
            let params = (BlockNumberOrTag::Number(number), true);
            let block: Option<RawBlock> = self.ask_for("eth_getBlockByNumber", params).await?;
            let Some(block) = block else { break };
            for taker in block.transactions.into_iter().rev().filter(|one| one.from == sender) {
                match taker.nonce.map(|nonce| nonce.to::<u64>()) {
                    Some(taken) if taken == nonce => return Ok(Slot::Taken(taker)),
                    Some(taken) if taken < nonce => return Ok(Slot::Unknown),
                    _ => {}
                }
            }
        }
        Ok(Slot::Unknown)
    }

    /// Waits for the state to show a mined transaction, and explains one that failed. `height` is
    /// the highest block seen before it was signed.
    pub(super) async fn conclude(
        &self,
        Mined { receipt, has_succeeded }: Mined,
        transaction: &Transaction,
        request: &N::TransactionRequest,
        height: u64,
    ) -> Result<Receipt> {
        if receipt.block <= height {
            // A new transaction in so low a block shows that the chain has become shorter.
            self.memory.height.store(receipt.block, Relaxed);
        }
        self.saw(receipt.block);
        let created = receipt.created.filter(|_| has_succeeded);
        self.comes_true(CATCHING_UP, || self.shows(transaction, created)).await;
        if has_succeeded {
            return Ok(receipt);
        }
        // A receipt has no revert data, so run the call again.
        let cause = match self.simulate(request).await {
            Err(error) if error.is_from_node() => Some(Box::new(error)),
            _ => None,
        };
        Err(Error::TransactionReverted { hash: receipt.hash, cause })
    }

    async fn shows(&self, transaction: &Transaction, created: Option<Address>) -> Result<bool> {
        if let Some(address) = created
            && self.ask(|| self.provider.get_code_at(address)).await?.is_empty()
        {
            return Ok(false);
        }
        self.has_used(transaction.sender, transaction.nonce).await
    }

    async fn has_used(&self, sender: Address, nonce: u64) -> Result<bool> {
        Ok(self.ask(|| self.provider.get_transaction_count(sender).latest()).await? > nonce)
    }
}
