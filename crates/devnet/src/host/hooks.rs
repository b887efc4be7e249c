//! What each host call costs, and who answers it.

use revm::interpreter::Host as _;

use super::session::{Answer, CALL, Host};
use crate::wasm::{Args, INK_PER_GAS, Ink, Request};

/// Ink for each pointer that a host call follows, and for a request to the chain.
const PTR: Ink = 5_040;
const API: Ink = 59_673;

type Handler = fn(&mut Host<'_, '_>, Args) -> Answer;

/// The ink is paid first. The handler charges whatever depends on the arguments or the state.
#[rustfmt::skip]
pub(super) fn ink_and_handler(request: Request) -> (Ink, Handler) {
    use Request::*;
    match request {
        ReadArgs => (CALL, |h, a| h.read_args(a)),
        WriteResult => (CALL, |h, a| h.write_result(a)),
        NativeKeccak256 => (121_800, |h, a| h.keccak(a)),
        EmitLog => (CALL + API, |h, a| h.emit_log(a)),
        PayForMemoryGrow => (0, |h, a| h.pay_for_memory_grow(a)),

        StorageLoadBytes32 => (CALL + 2 * PTR, |h, a| h.storage_load(a)),
        StorageCacheBytes32 => (CALL + 2 * PTR, |h, a| h.storage_cache(a)),
        StorageFlushCache => (CALL + API, |h, a| h.storage_flush(a)),

        CallContract => (CALL + 3 * PTR + API, |h, a| h.call(a)),
        StaticCallContract => (CALL + 3 * PTR + API, |h, a| h.static_call(a)),
        DelegateCallContract => (CALL + 3 * PTR + API, |h, a| h.delegate_call(a)),
        Create1 => (CALL + 3 * PTR + API, |h, a| h.create1(a)),
        Create2 => (CALL + 4 * PTR + API, |h, a| h.create2(a)),
        ReadReturnData => (CALL + API, |h, a| h.read_return_data(a)),

        AccountBalance => (CALL + 2 * PTR + API, |h, a| h.account_balance(a)),
        AccountCodehash => (CALL + 2 * PTR + API, |h, a| h.account_codehash(a)),
        AccountCode => (CALL + API, |h, a| h.account_code(a)),
        AccountCodeSize => (CALL + API, |h, a| h.account_code_size(a)),

        ReturnDataSize => (CALL, |h, _| Ok(h.session.return_data.len() as u64)),
        MsgReentrant => (CALL, |h, _| Ok(h.session.reentrant.into())),
        EvmGasLeft => (CALL, |h, _| Ok(h.session.gas_left())),
        EvmInkLeft => (CALL, |h, _| Ok(h.session.ink)),
        TxInkPrice => (CALL, |_, _| Ok(INK_PER_GAS)),
        Chainid => (CALL, |h, _| Ok(h.ctx.cfg.chain_id)),
        BlockNumber => (CALL, |h, _| Ok(h.ctx.block.number.saturating_to())),
        BlockTimestamp => (CALL, |h, _| Ok(h.ctx.block.timestamp.saturating_to())),
        BlockGasLimit => (CALL, |h, _| Ok(h.ctx.block.gas_limit)),

        MsgSender => (CALL + PTR, |h, [to, ..]| h.write(to, h.call.caller)),
        MsgValue => (CALL + PTR, |h, [to, ..]| h.write_word(to, h.call.value.get())),
        ContractAddress => (CALL + PTR, |h, [to, ..]| h.write(to, h.call.target_address)),
        TxOrigin => (CALL + PTR, |h, [to, ..]| h.write(to, h.ctx.tx.caller)),
        TxGasPrice => (CALL + PTR, |h, [to, ..]| h.write_word(to, h.ctx.effective_gas_price())),
        BlockBasefee => (CALL + PTR, |h, [to, ..]| h.write_word(to, h.ctx.basefee())),
        BlockCoinbase => (CALL + PTR, |h, [to, ..]| h.write(to, h.ctx.block.beneficiary)),
    }
}
