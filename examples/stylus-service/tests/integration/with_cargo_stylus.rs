//! `cargo stylus deploy` from source, with the constructor, on a devnet that it reaches over HTTP.

use std::process::Command;

use alloy::{
    network::TransactionBuilder,
    providers::{Provider, ProviderBuilder},
    rpc::types::{Filter, TransactionReceipt, TransactionRequest},
    signers::local::PrivateKeySigner,
};
use alloy_primitives::{Address, Bytes, U256, keccak256};
use alloy_sol_types::{SolCall, SolEvent, sol};
use serde_json::Value;
use stylus_devnet::{Config, DEV_KEY, Server};

use crate::{code::*, messages::*};

sol! {
    event ContractDeployed(address deployedContract);
}

fn deployer_code() -> Bytes {
    let printed = run(Command::new("node").args(["../../scripts/solc.mjs", "tests/Deployer.sol"]));
    let contracts: Value = serde_json::from_str(&printed).unwrap();
    contracts["Deployer"]["bytecode"].as_str().unwrap().parse().unwrap()
}

fn request(to: Address, call: impl SolCall) -> TransactionRequest {
    TransactionRequest::default().with_to(to).with_input(call.abi_encode())
}

async fn send(provider: &impl Provider, request: TransactionRequest) -> TransactionReceipt {
    let receipt = provider.send_transaction(request).await.unwrap().get_receipt().await.unwrap();
    assert!(receipt.status());
    receipt
}

async fn create(provider: &impl Provider, init_code: Bytes) -> Address {
    let request = TransactionRequest::default().with_deploy_code(init_code);
    send(provider, request).await.contract_address.unwrap()
}

#[tokio::test]
async fn the_deployed_service_knows_its_registry_and_takes_a_keys_note() {
    let server = Server::start(Config::default()).await.unwrap();
    let owner = PrivateKeySigner::from_bytes(&DEV_KEY).unwrap();
    let (wallet, key, url) = (owner.address(), account(2), server.url());
    // cargo-stylus sends from this account too, so its nonce must not be cached.
    let builder = ProviderBuilder::default().with_gas_estimation().with_simple_nonce_management();
    let provider = builder.fetch_chain_id().wallet(owner).connect_http(url.parse().unwrap());
    let registry = create(&provider, init_code(PROGRAM)).await;
    let activate = request(ARB_WASM, activateProgramCall { program: registry });
    send(&provider, activate.with_value(DATA_FEE)).await;
    let deployer = create(&provider, deployer_code()).await;

    let mut deploy = Command::new("./deploy");
    deploy.args(["--endpoint", &url, "--private-key", &DEV_KEY.to_string()]);
    deploy.args(["--deployer-address", &deployer.to_string()]);
    deploy.args(["--constructor-args", &registry.to_string()]);
    // The devnet answers on this thread.
    tokio::task::spawn_blocking(move || run(&mut deploy)).await.unwrap();
    let logs = provider.get_logs(&Filter::new().address(deployer).from_block(0)).await.unwrap();
    let service = ContractDeployed::decode_log(&logs[0].inner).unwrap().deployedContract;

    let login =
        loginCall::new((key.address(), U256::MAX, vec![permission(service)], "notes".into()));
    send(&provider, request(registry, login)).await;
    let signature = sign(&key, &message(wallet, "hello", 0), Config::default().chain_id, service);
    send(
        &provider,
        request(service, setNoteCall::new((wallet, "hello".into(), U256::MAX, signature))),
    )
    .await;
    let note = provider.call(request(service, noteHashOfCall { wallet })).await.unwrap();
    assert_eq!(note[..], keccak256("hello")[..]);
}
