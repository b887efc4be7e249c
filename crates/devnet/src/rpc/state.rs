//! Reading accounts and running calls, at any block.

use alloy_eips::BlockId;
use alloy_primitives::{B256, TxKind};
use alloy_rpc_types_eth::{BlockOverrides, TransactionRequest, state::StateOverride};
use revm::context::TxEnv;

use super::{
    args::{Args, Reply, quantity, reply},
    blocks,
    error::RpcError,
    node::Node,
};
use crate::{
    chain::Chain,
    evm::{Env, Mode},
};

/// `pending` is the latest state at the next block's number and time.
fn env(chain: &Chain, id: Option<BlockId>) -> Result<Env<'_>, RpcError> {
    match id.unwrap_or_default() {
        id if id.is_pending() => Ok(chain.pending()),
        id => Ok(chain.at(blocks::require(chain, id)?)),
    }
}

pub(super) fn balance(node: &Node, args: &Args<'_>) -> Reply {
    reply(env(&node.chain(), args.get(1)?)?.view.account(args.get(0)?).balance)
}

pub(super) fn nonce(node: &Node, args: &Args<'_>) -> Reply {
    quantity(env(&node.chain(), args.get(1)?)?.view.account(args.get(0)?).nonce)
}

pub(super) fn code(node: &Node, args: &Args<'_>) -> Reply {
    reply(env(&node.chain(), args.get(1)?)?.view.code(args.get(0)?))
}

pub(super) fn storage(node: &Node, args: &Args<'_>) -> Reply {
    reply(B256::from(env(&node.chain(), args.get(2)?)?.view.slot(args.get(0)?, args.get(1)?)))
}

pub(super) fn call(node: &Node, args: &Args<'_>) -> Reply {
    simulate(node, args, args.get(1)?, |env, tx| {
        let outcome = env.execute(tx, Mode::Simulated)?.outcome;
        if outcome.success { reply(outcome.output) } else { Err(RpcError::execution(outcome)) }
    })
}

pub(super) fn profile(node: &Node, args: &Args<'_>) -> Reply {
    simulate(node, args, args.get(1)?, |env, tx| reply(env.execute(tx, Mode::Profiled)?.profile))
}

pub(super) fn estimate_gas(node: &Node, args: &Args<'_>) -> Reply {
    // The transaction will run in the next block, and the latest one's time may be long past.
    let block = args.get::<Option<BlockId>>(1)?.filter(|id| !id.is_latest());
    simulate(node, args, block.or(Some(BlockId::pending())), |env, tx| {
        env.estimate(&tx)?.map_err(RpcError::execution).and_then(quantity)
    })
}

/// The arguments are a transaction, a block, state overrides and block overrides.
fn simulate(
    node: &Node,
    args: &Args<'_>,
    block: Option<BlockId>,
    run: fn(Env<'_>, TxEnv) -> Reply,
) -> Reply {
    let chain = node.chain();
    let overrides = state_overrides(args.get(2)?)?;
    let mut env = env(&chain, block)?;
    env.view.overrides = overrides.as_ref();
    override_block(&mut env, args.get::<Option<_>>(3)?.unwrap_or_default())?;
    run(env, tx_env(args.get(0)?, chain.config.chain_id)?)
}

fn state_overrides(overrides: Option<StateOverride>) -> Result<Option<StateOverride>, RpcError> {
    for (address, account) in overrides.iter().flatten() {
        if account.state.is_some() && account.state_diff.is_some() {
            return Err(RpcError::invalid(format!("{address} has both state and stateDiff")));
        }
        if account.move_precompile_to.is_some() {
            return Err(RpcError::invalid("movePrecompileToAddress is not supported"));
        }
    }
    Ok(overrides)
}

fn override_block(env: &mut Env<'_>, mut overrides: BlockOverrides) -> Result<(), RpcError> {
    env.timestamp = overrides.time.take().unwrap_or(env.timestamp);
    if overrides != BlockOverrides::default() {
        return Err(RpcError::invalid("of the block overrides, only time is supported"));
    }
    Ok(())
}

/// Fees and the nonce are left out: a simulation's gas is free.
fn tx_env(request: TransactionRequest, chain_id: u64) -> Result<TxEnv, RpcError> {
    let data = request.input.try_into_unique_input();
    let mut tx = TxEnv {
        caller: request.from.unwrap_or_default(),
        kind: request.to.unwrap_or(TxKind::Create),
        value: request.value.unwrap_or_default(),
        data: data.map_err(|error| RpcError::invalid(error.to_string()))?.unwrap_or_default(),
        gas_limit: request.gas.filter(|&gas| gas > 0).unwrap_or(u64::MAX),
        chain_id: request.chain_id.or(Some(chain_id)),
        access_list: request.access_list.unwrap_or_default(),
        ..TxEnv::default()
    };
    tx.set_signed_authorization(request.authorization_list.unwrap_or_default());
    tx.derive_tx_type().map_err(|error| RpcError::invalid(error.to_string()))?;
    Ok(tx)
}
