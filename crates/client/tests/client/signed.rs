use alloy::{
    primitives::{Address, Bytes, Signature, U256, uint},
    signers::local::PrivateKeySigner,
    sol_types::{SolStruct, SolValue},
};
use serde_json::Value;
use session_key_client::{
    Error, Expiry, Login, NonceStanding, Nonces, RevokeKey, Signed, domain, fwss::ADD_PIECES,
};

use crate::{assert_fails, support::*};

fn login(identity: Address, signer: Address, nonce: U256) -> Login {
    let (expiry, deadline) = (U256::MAX, U256::MAX);
    Login {
        identity,
        signer,
        expiry,
        permissions: vec![ADD_PIECES.0],
        origin: "app".into(),
        nonce,
        deadline,
    }
}

/// The test wallet's login of a key, not sent.
pub(crate) async fn sign_login(net: &Net, signer: Address, nonce: U256) -> Signed<Login> {
    let domain = net.registry().eip712_domain().await.unwrap();
    Signed::new(login(net.identity, signer, nonce), &domain, &net.wallet).await.unwrap()
}

fn wrapped(signature: &Bytes) -> Bytes {
    let body = (key(7), Bytes::from_static(b"deploy"), signature.clone()).abi_encode_params();
    [body, [0x64, 0x92].repeat(16)].concat().into()
}

#[tokio::test]
async fn a_wallet_without_ether_logs_in_and_either_party_revokes() {
    let net = Net::any().await;
    let (relayer, wallet, session) =
        (net.registry(), PrivateKeySigner::random(), PrivateKeySigner::random());
    let (identity, signer) = (wallet.address(), session.address());
    let domain = relayer.eip712_domain().await.unwrap();
    for revoker in [&wallet, &session] {
        let nonces = relayer.nonces(identity, signer).await.unwrap();
        let signed =
            Signed::new(login(identity, signer, nonces.login), &domain, &wallet).await.unwrap();
        relayer.login_with_signature(&signed).await.unwrap();
        assert_eq!(relayer.check(identity, signer, ADD_PIECES).await.unwrap(), Expiry::NEVER);

        let message = RevokeKey {
            identity,
            signer,
            origin: "app".into(),
            nonce: nonces.revocation,
            deadline: U256::MAX,
        };
        relayer
            .revoke_key_with_signature(&Signed::new(message, &domain, revoker).await.unwrap())
            .await
            .unwrap();
        assert_eq!(relayer.grants_of(identity, signer).await.unwrap(), []);
        assert_fails!(relayer.login_with_signature(&signed).await, Error::WrongNonce { .. });
    }
    assert_eq!(
        relayer.nonces(identity, signer).await.unwrap(),
        Nonces { login: U256::from(2) << 128 | U256::from(2), revocation: U256::from(2) }
    );
}

#[tokio::test]
async fn a_late_or_foreign_signature_is_told_apart() {
    let net = Net::any().await;
    let registry = net.registry();
    let message = login(net.identity, key(1), U256::ZERO);
    let elsewhere =
        Signed::new(message.clone(), &domain(1, net.address), &net.wallet).await.unwrap();
    assert_fails!(registry.login_with_signature(&elsewhere).await, Error::InvalidSignature { .. });

    let late = Login { deadline: U256::from(9), ..message };
    let late =
        Signed::new(late, &registry.eip712_domain().await.unwrap(), &net.wallet).await.unwrap();
    assert_fails!(registry.login_with_signature(&late).await, Error::SignatureExpired { deadline } if deadline == Expiry::at(9));
}

#[tokio::test]
async fn signatures_are_taken_as_wallets_give_them() {
    const CURVE_ORDER: U256 =
        uint!(0xfffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141_U256);
    let net = Net::any().await;
    let forms: [fn(Signature) -> Bytes; 4] = [
        |low| low.as_rsy().into(),
        |low| Signature::new(low.r(), CURVE_ORDER - low.s(), !low.v()).as_bytes().into(),
        |low| low.as_erc2098().into(),
        |low| wrapped(&low.as_rsy().into()),
    ];
    for (number, form) in (0..).zip(forms) {
        let mut signed = sign_login(&net, key(number), U256::ZERO).await;
        signed.signature = form(Signature::from_raw(&signed.signature).unwrap());
        net.registry().login_with_signature(&signed).await.unwrap();
    }
}

#[tokio::test]
async fn a_wrapped_signature_needs_its_wallet_deployed() {
    let net = Net::any().await;
    let registry = net.registry();
    let code = solc("crates/client/tests/client/ContractWallet.sol", "ContractWallet");
    let wallet = net.identity.create(net.sent().await);
    let domain = registry.eip712_domain().await.unwrap();
    let bare = Signed::new(login(wallet, key(1), U256::ZERO), &domain, &net.wallet).await.unwrap();
    let signed = Signed { signature: wrapped(&bare.signature), ..bare };
    assert_fails!(registry.login_with_signature(&signed).await, Error::WalletNotDeployed { .. });
    net.create(code).await;
    registry.login_with_signature(&signed).await.unwrap();
}

#[tokio::test]
async fn a_login_that_has_expired_is_not_paid_for_but_a_revocation_is() {
    let net = Net::any().await;
    let (registry, sent) = (net.registry(), net.sent().await);
    let domain = registry.eip712_domain().await.unwrap();
    let send = async |expiry| {
        let message = Login { expiry, ..login(net.identity, key(1), U256::ZERO) };
        registry.login_with_signature(&Signed::new(message, &domain, &net.wallet).await?).await
    };
    assert_fails!(send(U256::from(9)).await, Error::LoginExpired { .. });
    assert_eq!(net.sent().await, sent);
    send(U256::ZERO).await.unwrap();
}

#[test]
fn typed_data_has_every_field_of_the_message_and_rounds_none() {
    let (domain, nonce) = (domain(42161, key(9)), U256::MAX >> 3);
    let login = login(key(1), key(2), nonce);
    let Login { identity, signer, origin, deadline, .. } = login.clone();
    let revoke = RevokeKey { identity, signer, origin, nonce, deadline };
    let messages = [
        (login.typed_data(&domain), Login::eip712_encode_type()),
        (revoke.typed_data(&domain), RevokeKey::eip712_encode_type()),
    ];
    for (json, type_string) in messages {
        let spell = |name: &str, values: &Value| {
            let members = json["types"][name].as_array().unwrap().iter().map(|member| {
                let [kind, name] = ["type", "name"].map(|part| member[part].as_str().unwrap());
                assert!(!values[name].is_null(), "{name}");
                format!("{kind} {name}")
            });
            format!("{name}({})", members.collect::<Vec<_>>().join(","))
        };
        assert_eq!(spell(json["primaryType"].as_str().unwrap(), &json["message"]), type_string);
        assert_eq!(spell("EIP712Domain", &json["domain"]), domain.encode_type());
        assert_eq!(json["domain"]["chainId"], 42161);
        assert_eq!(json["message"]["signer"], signer.to_string());
        assert_eq!(json["message"]["nonce"], nonce.to_string());
    }
}

#[test]
fn a_nonce_that_a_revocation_could_reach_is_far_ahead() {
    use NonceStanding::{Ahead, FarAhead, Next, Past};
    let standing = |nonce: u128| NonceStanding::of(U256::from(nonce), U256::from(5));
    assert_eq!([4, 5, 8, 9, u128::MAX].map(standing), [Past, Next, Ahead, FarAhead, FarAhead]);
}
