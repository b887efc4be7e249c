//! Revocations that a P-256 key signs for itself.

use alloy::{
    primitives::{Address, U256},
    sol_types::SolStruct,
};
use session_key_client::{Error, RevokeKey, Signed, fwss::ADD_PIECES};

use crate::{
    assert_fails,
    support::{p256_key::P256Key, *},
};

/// The revocation with the present nonce, signed with a low s and with a high one.
async fn sign(
    net: &Net,
    by: &P256Key,
    identity: Address,
    signer: Address,
) -> [Signed<RevokeKey>; 2] {
    let nonce = net.registry().nonces(identity, signer).await.unwrap().revocation;
    let message = RevokeKey { identity, signer, origin: "app".into(), nonce, deadline: U256::MAX };
    let digest = message.eip712_signing_hash(&net.registry().eip712_domain().await.unwrap());
    by.sign(digest).map(|signature| Signed { message: message.clone(), signature })
}

#[tokio::test]
async fn a_key_revokes_itself_whether_its_s_is_low_or_high() {
    let (net, key) = (Net::any().await, P256Key::new(1));
    let (registry, signer) = (net.registry(), key.address());
    for form in 0..2 {
        net.login(signer, &[ADD_PIECES]).await;
        let signed = sign(&net, &key, net.identity, signer).await;
        assert_eq!(
            signed[form].clone().normalized(&registry.eip712_domain().await.unwrap()),
            signed[0]
        );
        registry.revoke_key_with_signature(&signed[form]).await.unwrap();
        assert_fails!(
            registry.check(net.identity, signer, ADD_PIECES).await,
            Error::NotGranted { .. }
        );
    }
}

#[tokio::test]
async fn it_revokes_no_other_key_and_is_never_the_wallet() {
    let (net, browser) = (Net::any().await, P256Key::new(1));
    net.login(key(1), &[ADD_PIECES]).await;
    for identity in [net.identity, browser.address()] {
        let [signed, _] = sign(&net, &browser, identity, key(1)).await;
        assert_fails!(
            net.registry().revoke_key_with_signature(&signed).await,
            Error::InvalidSignature { .. }
        );
    }
}

#[tokio::test]
async fn an_earlier_release_is_named_as_the_cause() {
    let (net, key) = (Net::first_release().await, P256Key::new(1));
    net.login(key.address(), &[ADD_PIECES]).await;
    let [signed, _] = sign(&net, &key, net.identity, key.address()).await;
    assert_fails!(net.registry().revoke_key_with_signature(&signed).await, Error::NoP256 { .. });
}
