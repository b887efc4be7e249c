//! Counts the requests of 1,000 verifications, 50 at a time, and fails above 100. Each of the 50 has
//! a wallet and a key of its own, and begins its next check when its last has ended.
//!
//! `cargo run --package session-key-client --example verifications`

#[allow(unused_imports, reason = "the benchmark injects no faults")]
#[path = "../tests/support/mod.rs"]
mod support;

use std::time::Instant;

use alloy::{
    primitives::{U256, keccak256},
    signers::{SignerSync, local::PrivateKeySigner},
};
use futures_util::future::try_join_all;
use serde_json::json;
use session_key_client::{Expiry, Registry, Verifier, VerifyError};
use support::{Net, connect, permissions};

const AT_A_TIME: usize = 50;
const EACH: usize = 20;
const MAX_REQUESTS: usize = 100;
const METHODS: [&str; 3] = ["eth_call", "eth_blockNumber", "eth_getBlockByNumber"];

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (net, permission) = (Net::front().await, permissions(0..1)[0]);
    let gateway = net.gateway();
    let verifier = Verifier::new(net.registry_through(&gateway.url));

    let mut users = Vec::new();
    for _ in 0..AT_A_TIME {
        let (wallet, key) = (PrivateKeySigner::random(), PrivateKeySigner::random());
        net.rpc("anvil_setBalance", json!([wallet.address(), U256::from(u64::MAX)])).await;
        let registry = Registry::new(net.address, connect(&net.url, &wallet));
        registry.login(key.address(), Expiry::NEVER, &[permission], "benchmark").await?;
        let mut messages = Vec::new();
        for digest in (0..EACH).map(|number| keccak256(number.to_be_bytes())) {
            messages.push((digest, key.sign_hash_sync(&digest)?.as_bytes()));
        }
        let verifier = &verifier;
        users.push(async move {
            for (digest, signature) in messages {
                let signer =
                    verifier.require_signer(wallet.address(), permission, digest, &signature);
                assert_eq!(signer.await?, key.address());
            }
            Ok::<_, VerifyError>(())
        });
    }

    let start = Instant::now();
    try_join_all(users).await?;
    let seconds = start.elapsed().as_secs_f64();
    let counts = METHODS.map(|method| (method, gateway.calls(method).len()));
    // A JSON-RPC batch counts as its calls, since providers bill it so.
    let requests = gateway.round_trips().max(counts.iter().map(|(_, count)| count).sum());
    println!(
        "{} verifications: {requests} requests in {seconds:.2} s, {counts:?}",
        AT_A_TIME * EACH
    );
    if requests > MAX_REQUESTS {
        return Err(format!("the limit is {MAX_REQUESTS} requests").into());
    }
    Ok(())
}
