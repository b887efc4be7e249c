//! The connection to the node, with notice of whatever is sent.

use std::{
    collections::HashSet,
    sync::{Mutex, PoisonError},
    time::Duration,
};

use alloy::{
    consensus::Transaction, primitives::Address, rpc::client::RpcClient,
    transports::http::reqwest::Url,
};
use anyhow::Result;
use session_key_client::rpc::Http;

use crate::{output::note, secrets};

/// `sender` is the account whose transactions will pass through.
pub(crate) fn connect(url: Url, timeout: Duration, sender: Option<Address>) -> Result<RpcClient> {
    secrets::guard(&url);
    let shown = Mutex::new(HashSet::new());
    // Here no command can forget it, and the hash is out before the node can fall silent.
    let http = Http::new(url, timeout)?.on_transaction(move |transaction| {
        let mut shown = shown.lock().unwrap_or_else(PoisonError::into_inner);
        if shown.is_empty()
            && let (Some(sender), Some(chain_id)) = (sender, transaction.chain_id())
        {
            note(&format!("Sending from {sender} on chain {chain_id}"));
        }
        if shown.insert(*transaction.tx_hash()) {
            note(&format!("Sending transaction {}", transaction.tx_hash()));
        }
    });
    Ok(RpcClient::new(http, false))
}
