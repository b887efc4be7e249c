//! Log queries.

use std::ops::RangeInclusive;

use alloy_rpc_types_eth::{Filter, FilterBlockOption};

use super::{
    args::{Reply, reply},
    blocks,
    error::RpcError,
    present,
};
use crate::chain::Chain;

pub(super) fn query(chain: &Chain, filter: &Filter) -> Reply {
    let blocks = range(chain, filter.block_option)?.filter_map(|number| chain.block(number));
    reply(Vec::from_iter(blocks.flat_map(|block| present::logs(block, filter))))
}

fn range(chain: &Chain, blocks: FilterBlockOption) -> Result<RangeInclusive<u64>, RpcError> {
    let (from, to) = match blocks {
        FilterBlockOption::AtBlockHash(hash) => {
            let number = blocks::require(chain, hash.into())?.header.number;
            (number, number)
        }
        FilterBlockOption::Range { from_block, to_block } => (
            blocks::number_of(chain, from_block.unwrap_or_default()),
            blocks::require(chain, to_block.unwrap_or_default().into())?.header.number,
        ),
    };
    if from > to {
        return Err(RpcError::invalid(format!("invalid block range: {from} is after {to}")));
    }
    match chain.config.max_log_range {
        Some(limit) if to - from >= limit => {
            Err(RpcError::over_limit(format!("query exceeds max block range {limit}")))
        }
        _ => Ok(from..=to),
    }
}
