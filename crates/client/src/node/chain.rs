//! The chain's present: its head and its time.

use std::sync::atomic::Ordering::Relaxed;

use alloy::{
    eips::BlockNumberOrTag,
    network::{Network, TransactionBuilder},
    primitives::{Address, B256, Bytes, U64, U256, address, bytes},
    providers::Provider,
    sol,
};
use jiff::Timestamp;
use serde::{Deserialize, Deserializer};

use super::Node;
use crate::{Error, Result};

const MULTICALL3: Address = address!("0xcA11bde05977b3631167028862bE2a173976CA11");

sol! {
    function getCurrentBlockTimestamp() external view returns (uint64);
}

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

/// The time by which the chain would judge an expiry now, in Unix seconds.
///
/// An idle Arbitrum chain makes no blocks, so its latest one may be hours old. This asks for the
/// timestamp that a pending call sees. Only where the node refuses every such call, it takes the
/// later of the latest block's time and this machine's.
pub async fn chain_time<N: Network>(provider: &impl Provider<N>) -> Result<u64> {
    Node::new(provider.root()).time().await
}

impl<P: Provider<N>, N: Network> Node<P, N> {
    /// See [`chain_time`].
    pub(crate) async fn time(&self) -> Result<u64> {
        // TIMESTAMP, MSTORE at 0, RETURN from 24 to 32.
        let code =
            N::TransactionRequest::default().with_deploy_code(bytes!("0x4260005260086018f3"));
        // Twice, because a passing failure in unknown words looks like a refusal.
        for _ in 0..2 {
            match self.ask(|| self.provider.root().call(code.clone())).await {
                Ok(answer) if answer.len() == 8 => return Ok(U256::from_be_slice(&answer).to()),
                Err(error) if !error.is_from_node() => return Err(error),
                _ => {}
            }
        }
        match self.read(MULTICALL3, &getCurrentBlockTimestampCall).await {
            Err(error) if error.is_from_node() => {}
            answer => return answer,
        }
        let clock = Timestamp::now().as_second().unsigned_abs();
        Ok(self.latest().await?.timestamp.max(clock))
    }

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
