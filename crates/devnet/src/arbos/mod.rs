//! The Arbitrum precompiles that activate, renew and cache programs.

pub(crate) mod abi;
mod cache;
mod dispatch;
mod precompile;
mod programs;
mod store;

pub(crate) use dispatch::{PRECOMPILES, call, is_precompile};
pub(crate) use store::{FIRST_VERSION, PAUSED_SLOT, VERSION_SLOT, active_record};
