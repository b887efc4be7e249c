//! The host calls that a program may import from `vm_hooks`: all that stylus-sdk 0.10 declares.

use wasmparser::ValType::{self, I32, I64};

/// A host call's arguments, zero-extended, and padded to the longest list.
pub(crate) type Args = [u64; 6];

/// What a program asks for. The host layer prices and answers each.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Request {
    ReadArgs,
    WriteResult,
    NativeKeccak256,
    EmitLog,
    PayForMemoryGrow,
    StorageLoadBytes32,
    StorageCacheBytes32,
    StorageFlushCache,
    CallContract,
    StaticCallContract,
    DelegateCallContract,
    Create1,
    Create2,
    ReadReturnData,
    AccountBalance,
    AccountCodehash,
    AccountCode,
    AccountCodeSize,
    ReturnDataSize,
    MsgReentrant,
    EvmGasLeft,
    EvmInkLeft,
    TxInkPrice,
    Chainid,
    BlockNumber,
    BlockTimestamp,
    BlockGasLimit,
    MsgSender,
    MsgValue,
    ContractAddress,
    TxOrigin,
    TxGasPrice,
    BlockBasefee,
    BlockCoinbase,
}

/// An import, by its name and type.
pub(crate) struct Hook {
    pub(crate) request: Request,
    pub(crate) name: &'static str,
    pub(super) params: Types,
    pub(super) results: Types,
}

type Types = &'static [ValType];

impl Hook {
    pub(super) fn named(name: &str) -> Option<&'static Self> {
        HOOKS.iter().find(|hook| hook.name == name)
    }
}

const fn hook(request: Request, name: &'static str, params: Types, results: Types) -> Hook {
    Hook { request, name, params, results }
}

#[rustfmt::skip]
static HOOKS: &[Hook] = &[
    hook(Request::ReadArgs, "read_args", &[I32], &[]),
    hook(Request::WriteResult, "write_result", &[I32; 2], &[]),
    hook(Request::NativeKeccak256, "native_keccak256", &[I32; 3], &[]),
    hook(Request::EmitLog, "emit_log", &[I32; 3], &[]),
    hook(Request::PayForMemoryGrow, "pay_for_memory_grow", &[I32], &[]),

    hook(Request::StorageLoadBytes32, "storage_load_bytes32", &[I32; 2], &[]),
    hook(Request::StorageCacheBytes32, "storage_cache_bytes32", &[I32; 2], &[]),
    hook(Request::StorageFlushCache, "storage_flush_cache", &[I32], &[]),

    hook(Request::CallContract, "call_contract", &[I32, I32, I32, I32, I64, I32], &[I32]),
    hook(Request::StaticCallContract, "static_call_contract", &[I32, I32, I32, I64, I32], &[I32]),
    hook(Request::DelegateCallContract, "delegate_call_contract", &[I32, I32, I32, I64, I32], &[I32]),
    hook(Request::Create1, "create1", &[I32; 5], &[]),
    hook(Request::Create2, "create2", &[I32; 6], &[]),
    hook(Request::ReadReturnData, "read_return_data", &[I32; 3], &[I32]),

    hook(Request::AccountBalance, "account_balance", &[I32; 2], &[]),
    hook(Request::AccountCodehash, "account_codehash", &[I32; 2], &[]),
    hook(Request::AccountCode, "account_code", &[I32; 4], &[I32]),
    hook(Request::AccountCodeSize, "account_code_size", &[I32], &[I32]),

    hook(Request::ReturnDataSize, "return_data_size", &[], &[I32]),
    hook(Request::MsgReentrant, "msg_reentrant", &[], &[I32]),
    hook(Request::EvmGasLeft, "evm_gas_left", &[], &[I64]),
    hook(Request::EvmInkLeft, "evm_ink_left", &[], &[I64]),
    hook(Request::TxInkPrice, "tx_ink_price", &[], &[I32]),
    hook(Request::Chainid, "chainid", &[], &[I64]),
    hook(Request::BlockNumber, "block_number", &[], &[I64]),
    hook(Request::BlockTimestamp, "block_timestamp", &[], &[I64]),
    hook(Request::BlockGasLimit, "block_gas_limit", &[], &[I64]),

    hook(Request::MsgSender, "msg_sender", &[I32], &[]),
    hook(Request::MsgValue, "msg_value", &[I32], &[]),
    hook(Request::ContractAddress, "contract_address", &[I32], &[]),
    hook(Request::TxOrigin, "tx_origin", &[I32], &[]),
    hook(Request::TxGasPrice, "tx_gas_price", &[I32], &[]),
    hook(Request::BlockBasefee, "block_basefee", &[I32], &[]),
    hook(Request::BlockCoinbase, "block_coinbase", &[I32], &[]),
];
