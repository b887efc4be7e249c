//! Methods that only a development node has.

use super::{
    args::{Args, Reply, quantity, reply},
    error::RpcError,
    node::Node,
};
use crate::chain::Chain;

const MAX_BLOCKS_AT_ONCE: u64 = 100_000;

/// Takes the block's timestamp, or nothing.
pub(super) fn mine_one(node: &Node, args: &Args<'_>) -> Reply {
    node.change(|chain| {
        if let Some(timestamp) = args.optional_number(0)? {
            pin(chain, timestamp)?;
        }
        chain.mine_empty();
        quantity(0)
    })
}

/// Takes a number of blocks, and the seconds to skip before each.
pub(super) fn mine_many(node: &Node, args: &Args<'_>) -> Reply {
    let count = args.optional_number(0)?.unwrap_or(1);
    let interval = args.optional_number(1)?.unwrap_or(0);
    if count > MAX_BLOCKS_AT_ONCE {
        return Err(RpcError::over_limit(format!("at most {MAX_BLOCKS_AT_ONCE} blocks at once")));
    }
    node.change(|chain| {
        require_room(chain, interval.saturating_mul(count))?;
        for _ in 0..count {
            chain.increase_time(interval);
            chain.mine_empty();
        }
        reply(())
    })
}

pub(super) fn increase_time(node: &Node, args: &Args<'_>) -> Reply {
    let seconds = args.number(0)?;
    node.change(|chain| {
        require_room(chain, seconds)?;
        reply(chain.increase_time(seconds))
    })
}

fn require_room(chain: &Chain, seconds: u64) -> Result<(), RpcError> {
    let later = chain.pending().timestamp.checked_add(seconds);
    later.map(drop).ok_or_else(|| RpcError::invalid("the time would not fit in 64 bits"))
}

pub(super) fn set_next_timestamp(node: &Node, args: &Args<'_>) -> Reply {
    node.change(|chain| pin(chain, args.number(0)?))?;
    reply(())
}

fn pin(chain: &mut Chain, timestamp: u64) -> Result<(), RpcError> {
    let latest = chain.timestamp();
    if timestamp < latest {
        let reason = format!("timestamp {timestamp} is before the latest block's, {latest}");
        return Err(RpcError::invalid(reason));
    }
    chain.set_next_timestamp(timestamp);
    Ok(())
}

pub(super) fn set_balance(node: &Node, args: &Args<'_>) -> Reply {
    let (address, balance) = (args.get(0)?, args.get(1)?);
    node.change(|chain| chain.set_balance(address, balance));
    reply(())
}

pub(super) fn set_code(node: &Node, args: &Args<'_>) -> Reply {
    let (address, code) = (args.get(0)?, args.get(1)?);
    node.change(|chain| chain.set_code(address, code));
    reply(())
}

pub(super) fn set_storage(node: &Node, args: &Args<'_>) -> Reply {
    let (address, slot, value) = (args.get(0)?, args.get(1)?, args.get(2)?);
    node.change(|chain| chain.set_storage(address, slot, value));
    reply(true)
}

pub(super) fn set_offchain_activation(node: &Node, args: &Args<'_>) -> Reply {
    let allowed: bool = args.get(0)?;
    node.change(|chain| chain.config.refuse_offchain_activation = !allowed);
    reply(())
}

pub(super) fn set_activation_paused(node: &Node, args: &Args<'_>) -> Reply {
    let paused = args.get(0)?;
    node.change(|chain| chain.set_activation_paused(paused));
    reply(())
}

pub(super) fn bump_stylus_version(node: &Node, _: &Args<'_>) -> Reply {
    let version = node.change(Chain::bump_stylus_version);
    reply(version.ok_or_else(|| RpcError::failed("the Stylus version is at its highest"))?)
}
