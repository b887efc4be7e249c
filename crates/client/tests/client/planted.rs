//! Registries whose deployer stored grants that the index lacks.

use alloy::{
    primitives::{Address, B256, keccak256},
    signers::local::PrivateKeySigner,
};
use serde_json::json;
use session_key_client::{
    Error, Expiry, Keys, Permission, RevokeKey, Signed,
    fwss::{self, ADD_PIECES},
};

use crate::{assert_fails, support::*};

async fn plant(net: &Net, signer: Address, permission: Permission) {
    let path = [net.identity.into_word(), signer.into_word(), permission.0];
    let slot = path.iter().fold(B256::ZERO, |slot, key| keccak256([*key, slot].concat()));
    net.rpc("anvil_setStorageAt", json!([net.address, slot, B256::repeat_byte(0xff)])).await;
    net.rpc("evm_mine", json!([])).await;
    assert!(is_valid(net, signer, permission).await);
}

async fn is_valid(net: &Net, signer: Address, permission: Permission) -> bool {
    net.registry().is_authorized(net.identity, signer, permission).await.unwrap()
}

#[tokio::test]
async fn a_whole_key_loses_every_permission_that_can_be_named() {
    let net = Net::front().await;
    let [logged, given] = permissions(0..2)[..] else { unreachable!() };
    let registry = net.registry().with_known_permissions(&[given]);
    net.login(key(1), &[logged]).await;
    registry.revoke_key(key(1), "").await.unwrap();
    for route in ["one key", "all keys", "a plan", "during a stop"] {
        for permission in [ADD_PIECES, logged, given] {
            plant(&net, key(1), permission).await;
        }
        match route {
            "one key" => drop(registry.revoke_key(key(1), "").await.unwrap()),
            "all keys" => drop(registry.revoke_all(net.identity, "", |_, _| ()).await.unwrap()),
            "a plan" => {
                let keys = Keys::These(vec![key(1)]);
                for step in registry.plan_revocation(net.identity, &keys, "").await.unwrap().steps {
                    transact_call(&net, step.call).await;
                }
            }
            _ => {
                net.stop_and_pause().await;
                registry.revoke_key(key(1), "").await.unwrap();
            }
        }
        for permission in [ADD_PIECES, logged, given] {
            assert!(!is_valid(&net, key(1), permission).await, "{route}: {permission}");
        }
    }
}

#[tokio::test]
async fn a_relayed_revocation_that_leaves_a_permission_is_a_failure() {
    let net = Net::devnet().await;
    plant(&net, key(1), ADD_PIECES).await;
    let (nonce, deadline) = (Expiry::NONE.0, Expiry::NEVER.0);
    let message =
        RevokeKey { identity: net.identity, signer: key(1), origin: "".into(), nonce, deadline };
    let relay = PrivateKeySigner::random();
    net.rpc("anvil_setBalance", json!([relay.address(), "0xffffffffffffffff"])).await;
    let relay = session_key_client::Registry::new(net.address, connect(&net.url, &relay));
    let domain = relay.eip712_domain().await.unwrap();
    let signed = Signed::new(message, &domain, &net.wallet).await.unwrap();
    assert_fails!(
        relay.revoke_key_with_signature(&signed).await,
        Error::StillAuthorized { signer, permissions }
            if signer == key(1) && permissions == [ADD_PIECES]
    );
}

#[tokio::test]
async fn a_revocation_needs_the_state_and_does_without_the_logs() {
    let net = Net::devnet().await;
    let gateway = net.gateway();
    let registry = net.registry_through(&gateway.url);
    plant(&net, key(1), ADD_PIECES).await;
    gateway.on("eth_getLogs", usize::MAX, Action::Refuse("logs are off"));
    registry.revoke_key(key(1), "").await.unwrap();
    assert!(!is_valid(&net, key(1), ADD_PIECES).await);

    let mut is_sent = false;
    gateway.script(move |method, _| {
        is_sent |= method == "eth_sendRawTransaction";
        if is_sent && method == "eth_call" { Action::Refuse("calls are off") } else { Action::Pass }
    });
    assert_fails!(registry.revoke(key(1), fwss::ALL, "").await, Error::Unverified { .. });
}
