//! The calls that the registry makes. No callee can write to storage.

use alloy_primitives::{Address, B256, U256};
use stylus_sdk::{ArbResult, call::RawCall, host::VM};

/// What Solidity's `transfer` gives a recipient: too little for a storage write.
const STIPEND: u64 = 2300;

/// Pays as Solidity's `transfer` does.
///
/// # Errors
///
/// The recipient's revert data.
pub(crate) fn transfer(vm: &VM, to: Address, value: U256) -> Result<(), Vec<u8>> {
    // The node adds the stipend itself, but only to a call with value.
    let gas = if value.is_zero() { STIPEND } else { 0 };
    send(RawCall::new_with_value(vm, value).gas(gas), to, &[]).map(drop)
}

/// The first word that a static call returns; `None` when it reverts or returns less.
pub(crate) fn ask(vm: &VM, to: Address, calldata: &[u8]) -> Option<B256> {
    let call = RawCall::new_static(vm).limit_return_data(0, B256::len_bytes());
    B256::try_from(send(call, to, calldata).ok()?.as_slice()).ok()
}

#[allow(unsafe_code, reason = "only `RawCall` can limit the return data")]
fn send(call: RawCall<'_, VM>, to: Address, calldata: &[u8]) -> ArbResult {
    // SAFETY: the SDK asks that no storage change under its cache. A static call can't write, nor
    // can one with only the stipend. The flush lets a callee that reads back see the truth.
    unsafe { call.flush_storage_cache().call(to, calldata) }
}
