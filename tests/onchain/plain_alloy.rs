//! alloy with the Solidity contract's ABI alone, over JSON-RPC: on `TEST_RPC_URL`, or a new devnet.

use std::{env, time::Duration};

use alloy::{
    primitives::U256,
    providers::{Provider, ProviderBuilder},
    signers::local::PrivateKeySigner,
};
use registry_harness::{EXPIRY, ORIGIN, permissions, wasm};
use session_key_client::program::{Code, DEFAULT_MAX_DATA_FEE, Program};
use stylus_devnet::{Config, DEV_ACCOUNT, DEV_KEY, Server};

alloy::sol!(
    #[sol(rpc)]
    Deployed,
    "../fixtures/deployed-abi.json"
);

#[tokio::test]
async fn logs_in_funds_reads_and_revokes() {
    let devnet = Server::start(Config::default()).await.unwrap();
    let url =
        env::var("TEST_RPC_URL").ok().filter(|url| !url.is_empty()).unwrap_or_else(|| devnet.url());
    let wallet = PrivateKeySigner::from_bytes(&DEV_KEY).unwrap();
    // Deployment sends from the same account, so nonces can't be cached.
    let builder = ProviderBuilder::new()
        .disable_recommended_fillers()
        .with_gas_estimation()
        .with_simple_nonce_management()
        .fetch_chain_id();
    let provider = builder.wallet(wallet).connect_http(url.parse().unwrap());

    let code = Code::from_wasm(wasm()).unwrap();
    let (program, _) = Program::deploy(&provider, &code, Duration::from_secs(120)).await.unwrap();
    program.activate(DEFAULT_MAX_DATA_FEE).await.unwrap();
    let registry = Deployed::new(program.address(), &provider);

    let (key, [a, b]) =
        (PrivateKeySigner::random().address(), [0, 1].map(|at| permissions(0..2)[at]));
    let expiry = async |permission| {
        registry.authorizationExpiry(DEV_ACCOUNT, key, permission).call().await.unwrap()
    };

    let sent = registry.login(key, EXPIRY, vec![a], ORIGIN.into()).send().await.unwrap();
    let first_block = sent.get_receipt().await.unwrap().block_number.unwrap();
    assert_eq!((expiry(a).await, expiry(b).await), (EXPIRY, U256::ZERO));

    let funded =
        registry.loginAndFund(key, U256::MAX, vec![b], ORIGIN.into()).value(U256::from(1000));
    assert!(funded.send().await.unwrap().get_receipt().await.unwrap().status());
    assert_eq!(provider.get_balance(key).await.unwrap(), U256::from(1000));

    let sent = registry.revoke(key, vec![a], ORIGIN.into()).send().await.unwrap();
    assert!(sent.get_receipt().await.unwrap().status());
    assert_eq!((expiry(a).await, expiry(b).await), (U256::ZERO, U256::MAX));

    let filter = registry.AuthorizationsUpdated_filter().from_block(first_block);
    let seen: Vec<_> = (filter.query().await.unwrap().into_iter())
        .map(|(event, _)| {
            (event.identity, event.signer, event.expiry, event.permissions, event.origin)
        })
        .collect();
    let expected = [(EXPIRY, a), (U256::MAX, b), (U256::ZERO, a)].map(|(expiry, permission)| {
        (DEV_ACCOUNT, key, expiry, vec![permission], ORIGIN.to_owned())
    });
    assert_eq!(seen, expected);
}
