//! The chain's head, its blocks and its accounts.

use std::sync::atomic::Ordering::Relaxed;

use alloy::{
    eips::{BlockId, BlockNumberOrTag},
    network::Network,
    primitives::{Address, B256, Bloom, Bytes, U64, U128, U256},
    providers::Provider,
};
use serde::{Deserialize, Deserializer};

use crate::{Error, Node, Result};

pub(crate) const GET_BLOCK: &str = "eth_getBlockByNumber";
const NO_PARAMS: [(); 0] = [];

/// The fields of a block that every chain has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are those of JSON-RPC")]
pub struct Header {
    #[serde(deserialize_with = "quantity")]
    pub number: u64,
    pub hash: B256,
    #[serde(deserialize_with = "quantity")]
    pub timestamp: u64,
    #[serde(deserialize_with = "quantity")]
    pub gas_limit: u64,
    pub logs_bloom: Option<Bloom>,
}

fn quantity<'a, D: Deserializer<'a>>(json: D) -> Result<u64, D::Error> {
    U64::deserialize(json).map(|number| number.to())
}

impl<P: Provider<N>, N: Network> Node<P, N> {
    /// The latest block's number, from a node that has every block seen so far.
    pub async fn head(&self) -> Result<u64> {
        self.retry(|| async {
            let needed = self.height();
            let head = self.claimed_head().await?;
            self.saw(head);
            if head < needed { Err(Error::Behind { needed }) } else { Ok(head) }
        })
        .await
    }

    /// The latest block's number as the node has it, behind or not.
    pub async fn claimed_head(&self) -> Result<u64> {
        Ok(self.request::<U64>("eth_blockNumber", NO_PARAMS).await?.to())
    }

    /// From now on, a node without this block is behind.
    pub fn saw(&self, block: u64) {
        self.memory.height.fetch_max(block, Relaxed);
    }

    /// The highest block seen so far.
    pub fn height(&self) -> u64 {
        self.memory.height.load(Relaxed)
    }

    /// A block's header; `None` when the node lacks it.
    pub async fn block(&self, block: BlockNumberOrTag) -> Result<Option<Header>> {
        self.request(GET_BLOCK, (block, false)).await
    }

    /// The head of whichever node answers, which may be behind.
    pub async fn latest(&self) -> Result<Header> {
        self.header(BlockNumberOrTag::Latest, 0).await
    }

    /// A block's header, from a node that has block `needed`.
    pub(crate) async fn header(&self, block: BlockNumberOrTag, needed: u64) -> Result<Header> {
        self.retry(|| async {
            let header = self.block(block).await?;
            header.filter(|header| header.number >= needed).ok_or(Error::Behind { needed })
        })
        .await
    }

    /// The headers of these blocks, in their order. Those that a node lacked are asked for again.
    pub(crate) async fn headers(&self, numbers: Vec<u64>) -> Result<Vec<Header>> {
        let params = Vec::from_iter(numbers.iter().map(|&number| (U64::from(number), false)));
        let answers: Vec<Option<Header>> = self.batch(GET_BLOCK, &params).await?;
        let mut headers = Vec::new();
        for (answer, number) in answers.into_iter().zip(numbers) {
            headers.push(match answer {
                Some(header) => header,
                None => self.header(number.into(), number).await?,
            });
        }
        Ok(headers)
    }

    /// An account's code. "None" is believed only when the head block says so too.
    pub async fn code(&self, address: Address) -> Result<Bytes> {
        let code = self.code_in(address, BlockId::latest()).await?;
        if !code.is_empty() {
            return Ok(code);
        }
        self.code_in(address, self.head().await?.into()).await
    }

    /// An account's code in one block.
    pub async fn code_in(&self, address: Address, block: BlockId) -> Result<Bytes> {
        self.request("eth_getCode", (address, block)).await
    }

    /// How many transactions an account has sent, which is its next nonce.
    pub async fn transaction_count(&self, address: Address, block: BlockId) -> Result<u64> {
        Ok(self.request::<U64>("eth_getTransactionCount", (address, block)).await?.to())
    }

    /// An account's balance in wei.
    pub async fn balance(&self, address: Address) -> Result<U256> {
        self.request("eth_getBalance", (address, BlockId::latest())).await
    }

    /// The present price of a unit of gas, in wei.
    pub async fn gas_price(&self) -> Result<u128> {
        Ok(self.request::<U128>("eth_gasPrice", NO_PARAMS).await?.to())
    }

    /// The chain's id.
    pub async fn chain_id(&self) -> Result<u64> {
        Ok(self.request::<U64>("eth_chainId", NO_PARAMS).await?.to())
    }
}
