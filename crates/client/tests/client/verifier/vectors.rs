//! The verifier on tests/fixtures/signatures.json.

use alloy::{
    primitives::{Address, B256, Bytes, U256, keccak256},
    providers::DynProvider,
    sol_types::SolValue,
};
use futures_util::future::join_all;
use serde::Deserialize;
use serde_json::json;
use session_key_client::{Expiry, Permission, Verifier, VerifyError};

use crate::support::Net;

#[derive(Deserialize)]
struct File {
    permission: B256,
    contracts: Vec<Contract>,
    grants: Vec<Grant>,
    vectors: Vec<Vector>,
}

#[derive(Deserialize)]
struct Contract {
    address: Address,
    code: Bytes,
}

#[derive(Deserialize)]
struct Grant {
    wallet: Address,
    key: Address,
    expiry: B256,
}

#[derive(Deserialize)]
struct Vector {
    name: String,
    wallet: Address,
    digest: B256,
    signature: Bytes,
    outcome: String,
    signer: Address,
}

/// Puts the file's contracts and grants on the chain.
async fn prepare(net: &Net) -> File {
    let file: File =
        serde_json::from_str(include_str!("../../../../../tests/fixtures/signatures.json"))
            .unwrap();
    for Contract { address, code } in &file.contracts {
        net.rpc("anvil_setCode", json!([address, code])).await;
    }
    for Grant { wallet, key, expiry } in &file.grants {
        let path = [wallet.into_word(), key.into_word(), file.permission];
        let slot = path.iter().fold(B256::ZERO, |slot, key| keccak256((key, slot).abi_encode()));
        net.rpc("anvil_setStorageAt", json!([net.address, slot, expiry])).await;
    }
    assert!(!file.vectors.is_empty());
    file
}

async fn assert_outcome(verifier: &Verifier<DynProvider>, permission: B256, vector: &Vector) {
    let asked = (vector.wallet, Permission(permission));
    let outcome =
        match verifier.require_signer(asked.0, asked.1, vector.digest, &vector.signature).await {
            Ok(signer) => ("Accepted", signer),
            Err(VerifyError::ZeroWallet) => ("ZeroWallet", Address::ZERO),
            Err(VerifyError::MalformedSignature) => ("MalformedSignature", Address::ZERO),
            Err(VerifyError::PermissionNotGranted { wallet, key, permission })
                if (wallet, permission) == asked =>
            {
                ("PermissionNotGranted", key)
            }
            Err(VerifyError::SessionKeyExpired {
                wallet,
                key,
                permission,
                expiry: Expiry(U256::ONE),
            }) if (wallet, permission) == asked => ("SessionKeyExpired", key),
            Err(other) => panic!("{}: {other}", vector.name),
        };
    assert_eq!(outcome, (vector.outcome.as_str(), vector.signer), "{}", vector.name);
}

#[tokio::test]
async fn each_vector_has_its_outcome_alone() {
    let net = Net::devnet().await;
    let (file, verifier) = (prepare(&net).await, Verifier::new(net.registry()));
    for vector in &file.vectors {
        assert_outcome(&verifier, file.permission, vector).await;
    }
}

#[tokio::test]
async fn each_vector_has_its_outcome_among_all_the_others_on_every_kind_of_registry() {
    for net in
        [Net::devnet().await, Net::front().await, Net::first_release().await, Net::solidity().await]
    {
        let (file, verifier) = (prepare(&net).await, Verifier::new(net.registry()));
        join_all(
            file.vectors.iter().map(|vector| assert_outcome(&verifier, file.permission, vector)),
        )
        .await;
    }
}
