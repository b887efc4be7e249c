//! Finding blocks, and the methods that return them.

use alloy_eips::{BlockId, BlockNumberOrTag};
use alloy_primitives::U64;
use alloy_rpc_types_eth::FeeHistory;

use super::{
    args::{Args, Reply, reply},
    error::RpcError,
    node::Node,
    present,
};
use crate::{
    chain::Chain,
    state::{BASE_FEE, Block},
};

const MAX_FEE_HISTORY: u64 = 1_024;
const MAX_PERCENTILES: usize = 100;

/// Every block is final at once, and no transaction is ever pending.
pub(super) fn number_of(chain: &Chain, tag: BlockNumberOrTag) -> u64 {
    match tag {
        BlockNumberOrTag::Number(number) => number,
        BlockNumberOrTag::Earliest => 0,
        _ => chain.head().header.number,
    }
}

fn find(chain: &Chain, id: BlockId) -> Option<&Block> {
    match id {
        BlockId::Hash(hash) => chain.block_by_hash(hash.block_hash),
        BlockId::Number(tag) => chain.block(number_of(chain, tag)),
    }
}

pub(super) fn require(chain: &Chain, id: BlockId) -> Result<&Block, RpcError> {
    find(chain, id).ok_or_else(|| {
        let latest = chain.head().header.number;
        RpcError::failed(format!("header not found: no block {id}, and the latest is {latest}"))
    })
}

pub(super) fn block(node: &Node, args: &Args<'_>) -> Reply {
    let full = args.get::<Option<bool>>(1)?.unwrap_or_default();
    reply(find(&node.chain(), args.get(0)?).map(|block| present::block(block, full)))
}

pub(super) fn transaction_count(node: &Node, args: &Args<'_>) -> Reply {
    reply(find(&node.chain(), args.get(0)?).map(|block| U64::from(block.mined.is_some())))
}

pub(super) fn receipts(node: &Node, args: &Args<'_>) -> Reply {
    reply(find(&node.chain(), args.get(0)?).map(|block| Vec::from_iter(present::receipt(block))))
}

pub(super) fn fee_history(node: &Node, args: &Args<'_>) -> Reply {
    let chain = node.chain();
    let end = require(&chain, args.get(1)?)?.header.number + 1;
    let count = args.number(0)?.min(MAX_FEE_HISTORY).min(end);
    let percentiles = args.get::<Option<Vec<f64>>>(2)?.unwrap_or_default().len();
    if percentiles > MAX_PERCENTILES {
        return Err(RpcError::invalid(format!("over {MAX_PERCENTILES} reward percentiles")));
    }
    let blocks = (end - count..end).filter_map(|number| chain.block(number));
    let fullness = |block: &Block| block.header.gas_used as f64 / block.header.gas_limit as f64;
    reply(FeeHistory {
        oldest_block: end - count,
        base_fee_per_gas: vec![BASE_FEE.into(); count as usize + 1],
        gas_used_ratio: blocks.map(fullness).collect(),
        reward: (percentiles > 0).then(|| vec![vec![0; percentiles]; count as usize]),
        ..FeeHistory::default()
    })
}
