//! The precompiles' state. It lives in their accounts' storage, so it rolls back, snapshots
//! and has a history like any other.
//!
//! ArbOwner holds the settings, ArbWasm a record under each code hash, and ArbWasmCache the
//! number of managers followed by their addresses.

use alloy_primitives::{Address, B256, Bytes, U256};
use revm::context::JournalTr;

use super::{
    abi::{ARB_OWNER, ARB_WASM, ARB_WASM_CACHE, ArbWasm},
    precompile::Failure,
};
use crate::context::Ctx;

pub(crate) const VERSION_SLOT: U256 = U256::ZERO;
pub(crate) const PAUSED_SLOT: U256 = U256::ONE;
pub(crate) const FIRST_VERSION: u16 = 2;

pub(super) const DAY: u64 = 86_400;
pub(super) const EXPIRY_DAYS: u64 = 365;

/// What the chain knows of a code hash: all zero until its first activation.
#[derive(Clone, Copy)]
pub(crate) struct Record {
    pub(super) version: u16,
    pub(super) activated_at: u64,
    pub(super) asm_estimate: u64,
    pub(crate) cached: bool,
}

/// Why a program doesn't run. Each message starts with the name of ArbWasm's error.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Inactive {
    #[error("ProgramNotActivated(): the program has not been activated")]
    NotActivated,
    #[error("ProgramNeedsUpgrade({0},{1}): the program must be activated for Stylus version {1}")]
    Outdated(u16, u16),
    #[error("ProgramExpired({0}): the program must be activated again")]
    Expired(u64),
}

impl From<Inactive> for Failure {
    fn from(inactive: Inactive) -> Self {
        match inactive {
            Inactive::NotActivated => Self::revert(ArbWasm::ProgramNotActivated),
            Inactive::Outdated(version, current) => {
                Self::revert(ArbWasm::ProgramNeedsUpgrade { version, stylusVersion: current })
            }
            Inactive::Expired(age) => Self::revert(ArbWasm::ProgramExpired { ageInSeconds: age }),
        }
    }
}

impl Record {
    pub(super) fn load(ctx: &mut Ctx<'_>, code_hash: B256) -> Self {
        let [version, activated_at, asm_estimate, cached] =
            read(ctx, ARB_WASM, code_hash.into()).into_limbs();
        Self { version: version as u16, activated_at, asm_estimate, cached: cached != 0 }
    }

    pub(super) fn save(self, ctx: &mut Ctx<'_>, code_hash: B256) {
        let limbs = [self.version.into(), self.activated_at, self.asm_estimate, self.cached.into()];
        write(ctx, ARB_WASM, code_hash.into(), U256::from_limbs(limbs));
    }

    pub(super) fn age(self, ctx: &Ctx<'_>) -> u64 {
        now(ctx).saturating_sub(self.activated_at)
    }
}

pub(crate) fn active_record(ctx: &mut Ctx<'_>, code_hash: B256) -> Result<Record, Inactive> {
    let (record, current) = (Record::load(ctx, code_hash), stylus_version(ctx));
    match (record.version, record.age(ctx)) {
        (0, _) => Err(Inactive::NotActivated),
        (version, _) if version != current => Err(Inactive::Outdated(version, current)),
        (_, age) if age > EXPIRY_DAYS * DAY => Err(Inactive::Expired(age)),
        _ => Ok(record),
    }
}

pub(super) fn now(ctx: &Ctx<'_>) -> u64 {
    ctx.block.timestamp.saturating_to()
}

pub(super) fn stylus_version(ctx: &mut Ctx<'_>) -> u16 {
    read(ctx, ARB_OWNER, VERSION_SLOT).saturating_to()
}

pub(super) fn is_paused(ctx: &mut Ctx<'_>) -> bool {
    !read(ctx, ARB_OWNER, PAUSED_SLOT).is_zero()
}

pub(super) fn managers(ctx: &mut Ctx<'_>) -> Vec<Address> {
    // A state override can put any count here.
    let count: u16 = read(ctx, ARB_WASM_CACHE, U256::ZERO).saturating_to();
    let manager = |at: u16| Address::from_word(read(ctx, ARB_WASM_CACHE, U256::from(at)).into());
    (1..=count).map(manager).collect()
}

pub(super) fn set_managers(ctx: &mut Ctx<'_>, managers: &[Address]) {
    write(ctx, ARB_WASM_CACHE, U256::ZERO, U256::from(managers.len()));
    for (at, manager) in (1_u64..).zip(managers) {
        write(ctx, ARB_WASM_CACHE, U256::from(at), manager.into_word().into());
    }
}

/// An account's code, after its hash.
pub(super) fn code(ctx: &mut Ctx<'_>, address: Address) -> (B256, Bytes) {
    let Ok(hash) = ctx.journaled_state.code_hash(address);
    let Ok(code) = ctx.journaled_state.code(address);
    (hash.data, code.data)
}

fn read(ctx: &mut Ctx<'_>, account: Address, slot: U256) -> U256 {
    let Ok(_) = ctx.journaled_state.load_account(account);
    let Ok(value) = ctx.journaled_state.sload(account, slot);
    value.data
}

fn write(ctx: &mut Ctx<'_>, account: Address, slot: U256, value: U256) {
    let Ok(_) = ctx.journaled_state.load_account(account);
    let Ok(_) = ctx.journaled_state.sstore(account, slot, value);
}
