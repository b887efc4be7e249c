//! Blocks, transactions, receipts and logs in the form that clients read.

use alloy_consensus::{BlockBody, Transaction as _};
use alloy_rpc_types_eth::{
    self as eth, BlockTransactions, Filter, Log, Transaction, TransactionReceipt,
};

use crate::state::{BASE_FEE, Block, Mined};

pub(super) fn block(block: &Block, full: bool) -> eth::Block {
    let signed = block.mined.iter().map(|mined| mined.tx.inner().clone()).collect();
    let body = BlockBody { transactions: signed, ommers: Vec::new(), withdrawals: None };
    let whole = eth::Block::from_consensus(body.into_block(block.header.inner().clone()), None);
    let transactions = if full {
        BlockTransactions::Full(Vec::from_iter(transaction(block)))
    } else {
        BlockTransactions::Hashes(Vec::from_iter(block.tx_hash()))
    };
    eth::Block::new(whole.header, transactions)
}

pub(super) fn transaction(block: &Block) -> Option<Transaction> {
    Some(Transaction {
        inner: block.mined.as_ref()?.tx.clone(),
        block_hash: Some(block.header.hash()),
        block_number: Some(block.header.number),
        block_timestamp: Some(block.header.timestamp),
        transaction_index: Some(0),
        effective_gas_price: Some(BASE_FEE.into()),
    })
}

pub(super) fn receipt(block: &Block) -> Option<TransactionReceipt> {
    let Mined { tx, receipt } = block.mined.as_ref()?;
    let mut indexes = 0..;
    Some(TransactionReceipt {
        inner: receipt.clone().map_logs(|log| located(block, indexes.next(), log)),
        transaction_hash: *tx.tx_hash(),
        transaction_index: Some(0),
        block_hash: Some(block.header.hash()),
        block_number: Some(block.header.number),
        gas_used: block.header.gas_used,
        effective_gas_price: BASE_FEE.into(),
        blob_gas_used: None,
        blob_gas_price: None,
        from: tx.signer(),
        to: tx.to(),
        contract_address: tx.is_create().then(|| tx.signer().create(tx.nonce())),
    })
}

/// The block's logs that have the filter's address and topics.
pub(super) fn logs(block: &Block, filter: &Filter) -> impl Iterator<Item = Log> {
    let logs = (0..).zip(block.mined.iter().flat_map(|mined| mined.receipt.logs()));
    logs.filter(|(_, log)| filter.matches(log))
        .map(|(index, log)| located(block, Some(index), log.clone()))
}

fn located(block: &Block, log_index: Option<u64>, log: alloy_primitives::Log) -> Log {
    Log {
        inner: log,
        block_hash: Some(block.header.hash()),
        block_number: Some(block.header.number),
        block_timestamp: Some(block.header.timestamp),
        transaction_hash: block.tx_hash(),
        transaction_index: Some(0),
        log_index,
        removed: false,
    }
}
