//! A block, which holds one transaction at most.

use alloy_consensus::{
    EMPTY_OMMER_ROOT_HASH, Header, ReceiptEnvelope, Sealable, Sealed, TxEnvelope, TxReceipt,
    proofs::{calculate_receipt_root, calculate_transaction_root},
    transaction::Recovered,
};
use alloy_eips::BlockNumHash;
use alloy_primitives::{Address, B256, U256, address};

/// 0.1 gwei, and it never moves.
pub(crate) const BASE_FEE: u64 = 100_000_000;
/// Arbitrum's sequencer address, which spells "sequencer".
pub(crate) const COINBASE: Address = address!("a4b000000000000000000073657175656e636572");

pub(crate) struct Block {
    pub(crate) header: Sealed<Header>,
    pub(crate) mined: Option<Mined>,
}

/// A signed transaction and what came of it.
pub(crate) struct Mined {
    pub(crate) tx: Recovered<TxEnvelope>,
    pub(crate) receipt: ReceiptEnvelope,
}

impl Block {
    pub(crate) fn new(
        parent: Option<&Self>,
        timestamp: u64,
        gas_limit: u64,
        mined: Option<Mined>,
    ) -> Self {
        let mut header = Header {
            parent_hash: parent.map(|parent| parent.header.hash()).unwrap_or_default(),
            number: parent.map_or(0, |parent| parent.header.number + 1),
            ommers_hash: EMPTY_OMMER_ROOT_HASH,
            beneficiary: COINBASE,
            difficulty: U256::ONE,
            base_fee_per_gas: Some(BASE_FEE),
            timestamp,
            gas_limit,
            ..Header::default()
        };
        if let Some(Mined { tx, receipt }) = &mined {
            header.transactions_root = calculate_transaction_root(std::slice::from_ref(tx.inner()));
            header.receipts_root = calculate_receipt_root(std::slice::from_ref(receipt));
            header.logs_bloom = receipt.bloom();
            header.gas_used = receipt.cumulative_gas_used();
        }
        Self { header: header.seal_slow(), mined }
    }

    /// The hashes by which it is looked up: its own, and its transaction's.
    pub(crate) fn hashes(&self) -> impl Iterator<Item = B256> {
        [Some(self.header.hash()), self.tx_hash()].into_iter().flatten()
    }

    pub(crate) fn id(&self) -> BlockNumHash {
        BlockNumHash::new(self.header.number, self.header.hash())
    }

    pub(crate) fn tx_hash(&self) -> Option<B256> {
        self.mined.as_ref().map(|mined| *mined.tx.tx_hash())
    }
}
