//! The chain's head, its blocks and its accounts.

use std::sync::atomic::Ordering::Relaxed;

use alloy::{
    eips::BlockNumberOrTag,
    network::Network,
    primitives::{Address, B256, Bytes, U64, U256},
    providers::Provider,
};
use serde::{Deserialize, Deserializer};

use super::Node;
use crate::{Error, Result};

/// The fields of a block that every chain has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Header {
    #[serde(deserialize_with = "quantity")]
    pub(crate) number: u64,
    pub(crate) hash: B256,
    pub(crate) parent_hash: B256,
    #[serde(deserialize_with = "quantity")]
    pub(crate) timestamp: u64,
    #[serde(deserialize_with = "quantity")]
    pub(crate) gas_limit: u64,
}

fn quantity<'a, D: Deserializer<'a>>(json: D) -> Result<u64, D::Error> {
    U64::deserialize(json).map(|number| number.to())
}

impl<P: Provider<N>, N: Network> Node<P, N> {
    /// The latest block's number, from a node that has every block seen so far.
    pub(crate) async fn head(&self) -> Result<u64> {
        self.retry(|| async {
            let needed = self.height();
            let head = self.claimed_head().await?;
            if head < needed {
                return Err(Error::Behind { needed });
            }
            self.saw(head);
            Ok(head)
        })
        .await
    }

    /// The latest block's number as the node has it, behind or not.
    pub(crate) async fn claimed_head(&self) -> Result<u64> {
        self.ask(|| self.provider.root().get_block_number()).await
    }

    /// From now on, a node without this block is behind.
    pub(crate) fn saw(&self, block: u64) {
        self.memory.height.fetch_max(block, Relaxed);
    }

    pub(crate) fn height(&self) -> u64 {
        self.memory.height.load(Relaxed)
    }

    pub(crate) async fn block(&self, block: BlockNumberOrTag) -> Result<Option<Header>> {
        self.ask_for("eth_getBlockByNumber", (block, false)).await
    }

    pub(crate) async fn latest(&self) -> Result<Header> {
        let header = self.block(BlockNumberOrTag::Latest).await?;
        header.ok_or(Error::BadAnswer { request: "eth_getBlockByNumber" })
    }

    /// An account's code. "None" is believed only when the head block says so too.
    pub(crate) async fn code(&self, address: Address) -> Result<Bytes> {
        let code = self.ask(|| self.provider.get_code_at(address)).await?;
        if !code.is_empty() {
            return Ok(code);
        }
        let head = self.head().await?;
        self.ask(|| self.provider.get_code_at(address).number(head)).await
    }

    pub(crate) async fn balance(&self, address: Address) -> Result<U256> {
        self.ask(|| self.provider.get_balance(address)).await
    }

    pub(crate) async fn chain_id(&self) -> Result<u64> {
        self.ask(|| self.provider.get_chain_id()).await
    }
}
