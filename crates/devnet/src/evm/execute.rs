//! Runs one transaction on a view of the state, and stores nothing.

use std::time::Instant;

use alloy_primitives::{Address, B256, Bytes, Log, TxKind, U256};
use revm::{
    Context,
    context::{
        BlockEnv, CfgEnv, TxEnv,
        result::{ExecutionResult, HaltReason},
    },
    context_interface::cfg::GasId,
    primitives::hardfork::SpecId,
    state::EvmState,
};

use super::frames;
use crate::{
    config::Config,
    context::{Ctx, Shared},
    error::Error,
    profile::{Profile, Tally},
    state::{BASE_FEE, COINBASE, View},
    wasm::Pages,
};

/// An unsigned transaction. It may come from any address, and its gas is free.
#[derive(Clone, Debug, Default)]
pub struct Tx {
    /// The sender.
    pub from: Address,
    /// The recipient, or `None` to create a contract.
    pub to: Option<Address>,
    /// Wei to send.
    pub value: U256,
    /// Calldata, or init code.
    pub data: Bytes,
    /// The gas limit: the chain's when it is `None` or higher.
    pub gas: Option<u64>,
}

impl From<&Tx> for TxEnv {
    fn from(tx: &Tx) -> Self {
        Self {
            caller: tx.from,
            kind: TxKind::from(tx.to),
            value: tx.value,
            data: tx.data.clone(),
            gas_limit: tx.gas.unwrap_or(u64::MAX),
            chain_id: None,
            ..Self::default()
        }
    }
}

/// What came of a transaction or call that ran.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// Whether it succeeded.
    pub success: bool,
    /// Return or revert data.
    pub output: Bytes,
    /// Its logs; none when it failed.
    pub logs: Vec<Log>,
    /// The whole transaction's gas, after refunds.
    pub gas_used: u64,
    /// The contract that it created.
    pub created: Option<Address>,
    /// The cause of a failure that is not a revert, such as `out of gas`.
    pub halt: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
    /// Held to every rule.
    Signed,
    /// Mined with no nonce, fee or signature.
    Unsigned,
    /// A call or an estimate.
    Simulated,
    /// A call whose gas is accounted for.
    Profiled,
}

/// The state and the block in which a transaction runs.
#[derive(Clone, Copy)]
pub(crate) struct Env<'a> {
    pub(crate) config: &'a Config,
    pub(crate) rules: &'a CfgEnv,
    pub(crate) view: View<'a>,
    pub(crate) number: u64,
    pub(crate) timestamp: u64,
}

pub(crate) struct Executed {
    pub(crate) outcome: Outcome,
    /// Gas before refunds.
    pub(crate) gas_spent: u64,
    pub(crate) failed_frames: u64,
    pub(crate) profile: Option<Profile>,
    pub(crate) changes: EvmState,
}

impl<'a> Env<'a> {
    pub(crate) fn execute(self, tx: TxEnv, mode: Mode) -> Result<Executed, Error> {
        let config = self.config;
        let simulated = matches!(mode, Mode::Simulated | Mode::Profiled);
        let mut shared = Shared {
            started: Instant::now(),
            timeout: config.execution_timeout,
            may_activate: !(simulated && config.refuse_offchain_activation),
            pages: Pages::default(),
            tally: (mode == Mode::Profiled).then(Tally::default),
            failed_frames: 0,
            halt: None,
        };
        let ctx = self.context(tx, mode);
        let intrinsic = ctx.cfg.gas_params.initial_tx_gas_for_tx(&ctx.tx, None).initial_total_gas();
        let (result, changes) = match frames::transact(ctx, &mut shared) {
            Err(_) if shared.timed_out() => return Err(Error::Timeout(shared.timeout)),
            other => other?,
        };
        let gas_spent = result.gas().total_gas_spent();
        let outcome = outcome(result, shared.halt);
        let profile = (shared.tally)
            .map(|tally| tally.finish(outcome.success, intrinsic, gas_spent, outcome.gas_used));
        Ok(Executed { outcome, gas_spent, failed_frames: shared.failed_frames, profile, changes })
    }

    fn context(self, mut tx: TxEnv, mode: Mode) -> Ctx<'a> {
        let mut cfg = self.rules.clone();
        if mode != Mode::Signed {
            tx.gas_limit = tx.gas_limit.min(self.config.gas_limit);
            cfg.disable_nonce_check = true;
            cfg.disable_base_fee = true;
            cfg.disable_eip3607 = true;
        }
        let block = BlockEnv {
            number: U256::from(self.number),
            timestamp: U256::from(self.timestamp),
            beneficiary: COINBASE,
            gas_limit: self.config.gas_limit,
            basefee: BASE_FEE,
            prevrandao: Some(B256::with_last_byte(1)),
            ..BlockEnv::default()
        };
        let ctx: Ctx<'a> = Context::new(self.view, cfg.spec);
        ctx.with_cfg(cfg).with_block(block).with_tx(tx)
    }
}

/// Prague, for EIP-7702, but with no EIP-7623 calldata floor: Arbitrum has none.
pub(crate) fn rules(chain_id: u64) -> CfgEnv {
    let mut cfg = CfgEnv::new_with_spec(SpecId::PRAGUE).with_chain_id(chain_id);
    let floor = [GasId::tx_floor_cost_per_token(), GasId::tx_floor_cost_base_gas()];
    cfg.gas_params.override_gas(floor.map(|price| (price, 0)));
    cfg
}

fn outcome(result: ExecutionResult, stylus_halt: Option<String>) -> Outcome {
    let halt = match &result {
        ExecutionResult::Halt { reason: HaltReason::OutOfGas(_), .. } => {
            stylus_halt.or_else(|| Some("out of gas".into()))
        }
        ExecutionResult::Halt { reason, .. } => Some(reason.to_string()),
        _ => None,
    };
    let success = result.is_success();
    Outcome {
        success,
        output: result.output().cloned().unwrap_or_default(),
        gas_used: result.tx_gas_used(),
        created: result.created_address(),
        logs: if success { result.into_logs() } else { Vec::new() },
        halt,
    }
}
