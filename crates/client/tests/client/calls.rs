use alloy::{
    network::{AnyNetwork, EthereumWallet},
    primitives::U256,
    providers::{Provider, ProviderBuilder},
    signers::local::PrivateKeySigner,
};
use session_key_client::{
    Change, Error, EventFilter, Expiry, Grant, Origin, Registry, domain,
    fwss::{self, ADD_PIECES, CREATE_DATA_SET},
};

use crate::{assert_fails, support::*};

async fn logs_in_funds_and_revokes(net: &Net) {
    let (registry, signer) = (net.registry(), PrivateKeySigner::random().address());
    let expiry = net.after(3600).await;
    let receipt =
        registry.login_and_fund(signer, expiry, fwss::ALL, "app", U256::from(7)).await.unwrap();
    let granted =
        Change::Granted { permissions: fwss::ALL.to_vec(), expiry, origin: Origin("app".into()) };
    let [event] = &receipt.events[..] else { panic!("{receipt:?}") };
    assert_eq!((event.identity, event.signer, &event.change), (net.identity, signer, &granted));
    assert_eq!(net.balance(signer).await, U256::from(7));
    assert_eq!(registry.check(net.identity, signer, ADD_PIECES).await.unwrap(), expiry);

    transact_call(net, registry.calls().login(signer, Expiry::at(5), &[CREATE_DATA_SET], "app"))
        .await;
    assert_fails!(registry.check(net.identity, signer, CREATE_DATA_SET).await, Error::Expired { expiry, .. } if expiry == Expiry::at(5));
    registry.revoke(signer, &[ADD_PIECES], "app").await.unwrap();
    assert_fails!(
        registry.check(net.identity, signer, ADD_PIECES).await,
        Error::NotGranted { permission: ADD_PIECES }
    );

    let filter = EventFilter { identity: Some(net.identity), signer: None };
    assert_eq!(registry.history(filter, .., |_, _| ()).await.unwrap().len(), 3);
}

#[tokio::test]
async fn the_deployed_interface_works_on_the_program() {
    logs_in_funds_and_revokes(&Net::any().await).await;
}

#[tokio::test]
async fn the_deployed_interface_works_on_the_solidity_contract() {
    logs_in_funds_and_revokes(&Net::solidity().await).await;
}

#[tokio::test]
async fn a_function_that_the_solidity_contract_lacks_is_named() {
    let net = Net::solidity().await;
    let (registry, identity, signer) = (net.registry(), net.identity, key(1));
    let results = [
        ("isAuthorized", registry.is_authorized(identity, signer, ADD_PIECES).await.map(drop)),
        ("requireAuthorized", registry.require_authorized(identity, signer, ADD_PIECES).await),
        ("grantsOf", registry.grants_of(identity, signer).await.map(drop)),
        ("eip712Domain", registry.eip712_domain().await.map(drop)),
        ("revokeKey", registry.revoke_key(signer, "").await.map(drop)),
        ("sessionKeysOf", registry.revoke_all(identity, "", |_, _| ()).await.map(drop)),
    ];
    for (name, result) in results {
        assert_fails!(result, Error::MissingFunction { function, .. } if function == name);
    }
}

#[tokio::test]
async fn the_views_tell_valid_from_expired_from_never_granted() {
    let net = Net::any().await;
    let (registry, identity, signer) = (net.registry(), net.identity, key(1));
    let [valid, expired, absent] = permissions(0..3)[..] else { unreachable!() };
    let past = Expiry::at(1_700_000_000);
    assert_eq!(registry.authorizations(identity, signer).await.unwrap(), None);
    net.login(signer, &[valid]).await;
    transact_call(&net, registry.calls().login(signer, past, &[expired], "")).await;

    let expiries =
        registry.authorization_expiries(identity, signer, &[absent, valid, expired]).await;
    assert_eq!(expiries.unwrap(), [Expiry::NONE, Expiry::NEVER, past]);
    assert!(registry.is_authorized(identity, signer, valid).await.unwrap());
    assert!(!registry.is_authorized(identity, signer, expired).await.unwrap());
    registry.require_authorized(identity, signer, valid).await.unwrap();
    let error = registry.require_authorized(identity, signer, expired).await.unwrap_err();
    assert_eq!(error.to_string(), format!("{expired} expired at 2023-11-14 22:13:20 UTC"));
    assert_fails!(
        registry.require_authorized(identity, signer, absent).await,
        Error::NotGranted { .. }
    );

    let now = registry.authorizations(identity, signer).await.unwrap().unwrap();
    assert_eq!((now.permissions, now.expiry), (vec![valid], Expiry::NEVER));
    let mut grants = registry.grants_of(identity, signer).await.unwrap();
    grants.sort_by_key(|grant| grant.expiry);
    assert_eq!(
        grants,
        [
            Grant { permission: expired, expiry: past },
            Grant { permission: valid, expiry: Expiry::NEVER }
        ]
    );
    let chain_id = net.provider().get_chain_id().await.unwrap();
    assert_eq!(registry.eip712_domain().await.unwrap(), domain(chain_id, net.address));
}

#[tokio::test]
async fn a_check_follows_the_clock_of_an_idle_chain() {
    let net = Net::devnet().await;
    let expiry = net.after(3600).await;
    net.registry().login(key(1), expiry, &[ADD_PIECES], "").await.unwrap();
    net.wait(3700).await;
    assert_fails!(
        net.registry().check(net.identity, key(1), ADD_PIECES).await,
        Error::Expired { .. }
    );
}

#[tokio::test]
async fn a_key_can_renounce_once() {
    let net = Net::any().await;
    let session = PrivateKeySigner::random();
    let gas_money = U256::from(10_u64.pow(16));
    net.registry()
        .login_and_fund(session.address(), Expiry::NEVER, fwss::ALL, "", gas_money)
        .await
        .unwrap();
    let as_key = Registry::new(net.address, connect(&net.url, &session));
    let receipt = as_key.renounce(net.identity, "").await.unwrap();
    assert_eq!(receipt.events.last().unwrap().change, Change::KeyRevoked);
    assert_fails!(as_key.renounce(net.identity, "").await, Error::NothingToRenounce { identity, .. } if identity == net.identity);
}

#[tokio::test]
async fn any_network_and_a_second_account_of_the_wallet_work() {
    let net = Net::any().await;
    let mut wallet = EthereumWallet::new(PrivateKeySigner::random());
    wallet.register_signer(net.wallet.clone());
    let provider = ProviderBuilder::new_with_network::<AnyNetwork>()
        .wallet(wallet)
        .connect_http(net.url.parse().unwrap());
    let registry = Registry::new(net.address, &provider).with_sender(net.identity);
    registry.login(key(1), Expiry::NEVER, fwss::ALL, "").await.unwrap();
    assert_eq!(registry.session_keys(net.identity).await.unwrap(), [key(1)]);
}

#[tokio::test]
async fn calls_can_be_spawned() {
    let net = Net::any().await;
    let (registry, identity) = (net.registry(), net.identity);
    let task = tokio::spawn(async move {
        registry.login(key(1), Expiry::NEVER, fwss::ALL, "").await?;
        registry.revoke_all(identity, "", |_, _| ()).await?;
        let filter = EventFilter { identity: Some(identity), signer: None };
        registry.watch(filter, Some(0)).await?.poll().await
    });
    assert_eq!(task.await.unwrap().unwrap().len(), 3);
}
