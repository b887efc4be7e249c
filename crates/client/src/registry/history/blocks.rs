//! Block headers: what a node has seen, and what the chain has replaced.

use alloy::{
    eips::BlockNumberOrTag,
    network::Network,
    primitives::{B256, Bloom, U64},
    providers::Provider,
};
use serde::Deserialize;

use crate::{Error, Result, node::Node};

const GET_BLOCK: &str = "eth_getBlockByNumber";

/// Names one block on one fork.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Mark {
    pub(crate) number: u64,
    pub(crate) hash: B256,
    pub(crate) timestamp: u64,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Header {
    number: U64,
    hash: B256,
    timestamp: U64,
    pub(crate) logs_bloom: Option<Bloom>,
}

impl Header {
    pub(crate) fn mark(&self) -> Mark {
        Mark { number: self.number.to(), hash: self.hash, timestamp: self.timestamp.to() }
    }
}

impl Mark {
    /// The head of whichever node answers, which may be behind.
    pub(crate) async fn latest<P: Provider<N>, N: Network>(node: &Node<P, N>) -> Result<Self> {
        header(node, BlockNumberOrTag::Latest, 0).await.map(|header| header.mark())
    }

    /// The head of a node that has every block that this client has seen, its own writes included.
    pub(crate) async fn latest_seen<P: Provider<N>, N: Network>(node: &Node<P, N>) -> Result<Self> {
        header(node, BlockNumberOrTag::Latest, node.height()).await.map(|header| header.mark())
    }

    /// The block of that number, once a node has it.
    pub(crate) async fn at<P: Provider<N>, N: Network>(
        node: &Node<P, N>,
        number: u64,
    ) -> Result<Self> {
        Ok(header(node, number.into(), number).await?.mark())
    }

    /// Whether the chain that ends in `head` is known to have dropped this block.
    pub(crate) async fn is_replaced<P: Provider<N>, N: Network>(
        self,
        node: &Node<P, N>,
        head: Self,
    ) -> Result<bool> {
        if head.number > self.number {
            return Ok(Self::at(node, self.number).await?.hash != self.hash);
        }
        // A lower head is a node that is behind, unless it is too young to be an ancestor.
        Ok(head.timestamp > self.timestamp || head.number == self.number && head != self)
    }
}

/// The headers of these blocks, in their order. Only those that a node lacked are asked for again.
pub(crate) async fn headers<P: Provider<N>, N: Network>(
    node: &Node<P, N>,
    numbers: impl IntoIterator<Item = u64>,
) -> Result<Vec<Header>> {
    let params = Vec::from_iter(numbers.into_iter().map(|number| (U64::from(number), false)));
    let answers: Vec<Option<Header>> = node.batch(GET_BLOCK, &params).await?;
    let mut headers = Vec::new();
    for (answer, (number, _)) in answers.into_iter().zip(params) {
        headers.push(match answer {
            Some(header) => header,
            None => header(node, number.to::<u64>().into(), number.to()).await?,
        });
    }
    Ok(headers)
}

async fn header<P: Provider<N>, N: Network>(
    node: &Node<P, N>,
    block: BlockNumberOrTag,
    needed: u64,
) -> Result<Header> {
    node.retry(|| async {
        let header: Option<Header> = node.ask_for(GET_BLOCK, (block, false)).await?;
        header.filter(|header| header.mark().number >= needed).ok_or(Error::Behind { needed })
    })
    .await
}
