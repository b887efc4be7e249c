//! Runs the example of docs/services.md. It is copied here, and a test keeps the copy exact.

use alloy::{
    primitives::{Address, Bytes, U256},
    providers::DynProvider,
    signers::{SignerSync, local::PrivateKeySigner},
    sol,
    sol_types::{Eip712Domain, SolStruct, eip712_domain},
};

use crate::support::{Net, code_blocks, key};

sol! {
    struct SetNote { address wallet; string note; uint256 nonce; uint256 deadline; }
}

#[rustfmt::skip]
#[allow(clippy::let_and_return, reason = "the guide names the result")]
async fn status_of(registry_address: Address, provider: DynProvider, domain: Eip712Domain, message: &SetNote, signature: Bytes) -> u16 {
    let service = domain.verifying_contract.unwrap();

    use session_key_client::{Permission, Registry, Verifier, VerifyError};

    let verifier = Verifier::new(Registry::new(registry_address, provider));
    let permission = Permission::for_service::<SetNote>(service);

    let digest = message.eip712_signing_hash(&domain);
    let status = match verifier.require_signer(message.wallet, permission, digest, &signature).await {
        Ok(_signer) => 200, // Now check the deadline, and use up the nonce.
        Err(VerifyError::RegistryUnavailable { .. }) => 503,
        Err(_) => 403,
    };
    status
}

#[tokio::test]
async fn the_example_tells_a_key_from_a_stranger_and_from_an_outage() {
    let (net, signer, service) = (Net::any().await, PrivateKeySigner::random(), key(1));
    let domain = eip712_domain! { name: "Notes", verifying_contract: service, };
    let message = SetNote {
        wallet: net.identity,
        note: "hello".into(),
        nonce: U256::ZERO,
        deadline: U256::MAX,
    };
    let signature = signer.sign_hash_sync(&message.eip712_signing_hash(&domain)).unwrap();
    let status_at = |registry| {
        status_of(registry, net.provider(), domain.clone(), &message, signature.as_bytes().into())
    };
    assert_eq!(status_at(net.address).await, 403);
    let permission = format!("{}@{service}", SetNote::eip712_encode_type());
    net.login(signer.address(), &[permission.parse().unwrap()]).await;
    assert_eq!(status_at(net.address).await, 200);
    assert_eq!(status_at(key(2)).await, 503);
}

#[test]
fn the_copy_is_exact() {
    let example = code_blocks("services.md", "rust").pop().unwrap();
    assert!(include_str!("guide.rs").replace("\n    ", "\n").contains(&example));
}
