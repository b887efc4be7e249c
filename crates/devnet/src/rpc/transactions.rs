//! Sending transactions and reading them back.

use std::{
    thread,
    time::{Duration, Instant},
};

use alloy_consensus::{Transaction as _, TxEnvelope, transaction::Recovered};
use alloy_eips::Decodable2718;
use alloy_primitives::{Address, B512, Bytes};
use revm::precompile::secp256k1::ecrecover;

use super::{
    args::{Args, Reply, reply},
    error::RpcError,
    node::Node,
    present,
};

/// Transactions sent side by side may arrive out of order. Nitro waits this long too.
const PREDECESSOR_WAIT: Duration = Duration::from_secs(1);
const PREDECESSOR_POLL: Duration = Duration::from_millis(2);

pub(super) fn send_raw(node: &Node, args: &Args<'_>) -> Reply {
    send(node, args, u64::MAX)
}

/// Takes a transaction, and the most gas that it gets whatever its limit. The gateway uses it.
pub(super) fn send_raw_with_gas(node: &Node, args: &Args<'_>) -> Reply {
    send(node, args, args.number(1)?)
}

fn send(node: &Node, args: &Args<'_>, max_gas: u64) -> Reply {
    let tx = TxEnvelope::decode_2718_exact(&args.get::<Bytes>(0)?)
        .map_err(|error| RpcError::invalid(format!("the transaction can't be decoded: {error}")))?;
    let sender = sender(&tx)
        .ok_or_else(|| RpcError::failed("invalid sender: the signature is not valid"))?;
    let hash = *tx.tx_hash();
    await_turn(node, sender, tx.nonce());
    node.change(|chain| chain.send_signed(Recovered::new_unchecked(tx, sender), max_gas))?;
    reply(hash)
}

/// By revm's libsecp256k1, which is several times faster than alloy's own recovery.
fn sender(tx: &TxEnvelope) -> Option<Address> {
    let signature = tx.signature();
    // EIP-2 bans a high s in transactions, though not in `ecrecover`.
    if signature.normalize_s().is_some() {
        return None;
    }
    let r_and_s = B512::from_slice(&signature.as_bytes()[..64]);
    ecrecover(&r_and_s, signature.v().into(), &tx.signature_hash()).ok().map(Address::from_word)
}

fn await_turn(node: &Node, sender: Address, nonce: u64) {
    let started = Instant::now();
    let is_early = || node.chain().pending().view.account(sender).nonce < nonce;
    while is_early() && started.elapsed() < PREDECESSOR_WAIT {
        thread::sleep(PREDECESSOR_POLL);
    }
}

pub(super) fn by_hash(node: &Node, args: &Args<'_>) -> Reply {
    reply(node.chain().block_of_tx(args.get(0)?).and_then(present::transaction))
}

pub(super) fn receipt_by_hash(node: &Node, args: &Args<'_>) -> Reply {
    reply(node.chain().block_of_tx(args.get(0)?).and_then(present::receipt))
}
