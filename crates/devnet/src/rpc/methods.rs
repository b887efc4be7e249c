//! Every method that is one request and one answer.

use alloy_primitives::Address;

use super::{
    args::{Args, Reply, quantity, reply},
    blocks, control, filters, logs,
    node::Node,
    state, transactions,
};
use crate::state::BASE_FEE;

type Method = fn(&Node, &Args<'_>) -> Reply;

#[rustfmt::skip]
pub(super) const METHODS: &[(&str, Method)] = &[
    ("web3_clientVersion", |_, _| reply(concat!("stylus-devnet/v", env!("CARGO_PKG_VERSION")))),
    ("net_version", |node, _| reply(node.chain().config.chain_id.to_string())),
    ("eth_chainId", |node, _| quantity(node.chain().config.chain_id)),
    ("eth_syncing", |_, _| reply(false)),
    ("eth_accounts", |_, _| reply([Address::ZERO; 0])),
    ("eth_gasPrice", |_, _| quantity(BASE_FEE)),
    ("eth_maxPriorityFeePerGas", |_, _| quantity(0)),
    ("eth_feeHistory", blocks::fee_history),

    ("eth_blockNumber", |node, _| quantity(node.chain().head().header.number)),
    ("eth_getBlockByNumber", blocks::block),
    ("eth_getBlockByHash", blocks::block),
    ("eth_getBlockTransactionCountByNumber", blocks::transaction_count),
    ("eth_getBlockTransactionCountByHash", blocks::transaction_count),
    ("eth_getBlockReceipts", blocks::receipts),

    ("eth_sendRawTransaction", transactions::send_raw),
    ("eth_getTransactionByHash", transactions::by_hash),
    ("eth_getTransactionReceipt", transactions::receipt_by_hash),

    ("eth_getBalance", state::balance),
    ("eth_getTransactionCount", state::nonce),
    ("eth_getCode", state::code),
    ("eth_getStorageAt", state::storage),
    ("eth_call", state::call),
    ("eth_estimateGas", state::estimate_gas),

    ("eth_getLogs", |node, args| logs::query(&node.chain(), &args.get(0)?)),
    ("eth_newFilter", filters::watch_logs),
    ("eth_newBlockFilter", filters::watch_blocks),
    ("eth_newPendingTransactionFilter", filters::watch_transactions),
    ("eth_getFilterChanges", filters::changes),
    ("eth_getFilterLogs", filters::all_logs),
    ("eth_uninstallFilter", filters::uninstall),

    ("evm_snapshot", |node, _| quantity(node.change(|chain| chain.snapshot()))),
    ("evm_revert", |node, args| reply(node.revert(args.number(0)?))),
    ("evm_mine", control::mine_one),
    ("evm_increaseTime", control::increase_time),
    ("evm_setNextBlockTimestamp", control::set_next_timestamp),
    ("anvil_mine", control::mine_many),
    ("anvil_setBalance", control::set_balance),
    ("anvil_setCode", control::set_code),
    ("anvil_setStorageAt", control::set_storage),

    ("devnet_setOffchainActivation", control::set_offchain_activation),
    ("devnet_setActivationPaused", control::set_activation_paused),
    ("devnet_bumpStylusVersion", control::bump_stylus_version),
    ("devnet_sendRawTransactionWithGas", transactions::send_raw_with_gas),
    ("devnet_profileCall", state::profile),
];
