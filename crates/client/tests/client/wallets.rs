//! Wallets that sign for themselves. They speed up, cancel, wrap errors and fail inside.

use std::{sync::LazyLock, time::Duration};

use alloy::{
    primitives::{Address, B256, Bytes, U256},
    providers::{DynProvider, Provider, ProviderBuilder},
    sol,
    sol_types::SolCall,
};
use serde_json::{Value, json};
use session_key_client::{Error, ErrorClass, Expiry, Keys, Registry, SignedLogins, fwss};

use crate::{assert_fails, support::*};

const SEND: &str = "eth_sendTransaction";
/// No node knows a transaction of this hash.
const UNKNOWN_HASH: B256 = B256::repeat_byte(7);

static WALLET: LazyLock<Bytes> =
    LazyLock::new(|| solc("crates/client/tests/client/ContractWallet.sol", "ContractWallet"));

sol! {
    function execute(address to, bytes data, uint256 gasLimit);
}

/// The wallet of `account`. It gets each call, and a way to have the test's key send one.
fn wallet(
    net: &Net,
    account: Address,
    mut on_call: impl FnMut(Address, Bytes, &dyn Fn(Address, Bytes) -> Value) -> Action + Send + 'static,
) -> (Registry<DynProvider>, Gateway) {
    let (direct, gateway, signer) = (net.gateway(), net.gateway(), net.wallet.clone());
    let send = move |to, input| gateway::send_directly(&direct, &signer, to, input);
    gateway.script(move |method, params| {
        let field = |name: &str| params[0][name].as_str().unwrap();
        match method {
            SEND => on_call(field("to").parse().unwrap(), field("input").parse().unwrap(), &send),
            _ => Action::Pass,
        }
    });
    let node = connect(&gateway.url, &net.wallet).root().clone();
    let provider = ProviderBuilder::new().connect_provider(node).erased();
    (Registry::new(net.address, provider).with_sender(account), gateway)
}

fn inside(to: Address, data: Bytes, gas: u64) -> Bytes {
    executeCall { to, data, gasLimit: U256::from(gas) }.abi_encode().into()
}

#[tokio::test]
async fn a_call_that_fails_inside_a_contract_wallet_is_a_failure() {
    let net = Net::devnet().await;
    let account = net.create(WALLET.clone()).await;
    let mut gas = 1_000_000;
    let (registry, _) = wallet(&net, account, move |to, data, send| {
        Action::Answer(send(account, inside(to, data, std::mem::replace(&mut gas, 5_000))))
    });
    let receipt = registry.login(key(1), Expiry::NEVER, fwss::ALL, "").await.unwrap();
    assert_eq!((receipt.events.len(), receipt.events[0].identity), (1, account));

    assert_fails!(
        registry.login(key(2), Expiry::NEVER, fwss::ALL, "").await,
        Error::NoEffect { .. }
    );
    assert_fails!(registry.revoke(key(1), fwss::ALL, "").await, Error::NoEffect { .. });
    assert_fails!(registry.revoke_all(account, "", |_, _| ()).await, Error::NoEffect { .. });
    assert_fails!(registry.cancel_signed_logins().await, Error::NoEffect { .. });
}

#[tokio::test]
async fn a_contract_wallets_own_hash_is_followed_by_the_log() {
    let net = Net::devnet().await;
    let account = net.create(WALLET.clone()).await;
    let (registry, gateway) = wallet(&net, account, move |to, data, send| {
        send(account, inside(to, data, 1_000_000));
        Action::Answer(json!(UNKNOWN_HASH))
    });
    let receipt = registry.login(key(1), Expiry::NEVER, fwss::ALL, "").await.unwrap();
    assert_eq!(net.rpc("eth_getTransactionReceipt", json!([receipt.hash])).await["status"], "0x1");
    let done = registry.revoke_many(account, &Keys::All, "", |_, _| ()).await.unwrap();
    assert_eq!((done.signers, done.signed_logins), (vec![key(1)], SignedLogins::Cancelled));
    assert_eq!(gateway.calls(SEND).len(), 3);
}

#[tokio::test]
async fn a_transaction_that_is_sped_up_is_a_success_and_the_next_step_follows() {
    let net = Net::devnet().await;
    net.login(key(1), fwss::ALL).await;
    let (registry, gateway) = wallet(&net, net.identity, |to, data, send| {
        send(to, data);
        Action::Answer(json!(UNKNOWN_HASH))
    });
    let receipts = registry.revoke_all(net.identity, "", |_, _| ()).await.unwrap();
    assert_eq!((receipts[1].cancellations.len(), gateway.calls(SEND).len()), (1, 2));
}

#[tokio::test]
async fn a_transaction_that_is_cancelled_is_not_sent_again() {
    let net = Net::solidity().await;
    let account = net.identity;
    let (registry, gateway) = wallet(&net, account, move |_, _, send| {
        send(account, Bytes::new());
        Action::Answer(json!(UNKNOWN_HASH))
    });
    assert_fails!(registry.login(key(1), Expiry::NEVER, fwss::ALL, "").await, Error::NonceLost);
    assert_eq!(gateway.calls(SEND).len(), 1);
}

#[tokio::test]
async fn a_wrapped_error_means_what_its_content_means() {
    let net = Net::solidity().await;
    for (code, message, class) in [
        (4001, "Request closed", ErrorClass::UserRejected),
        (-32000, "insufficient funds for transfer", ErrorClass::InsufficientFunds),
    ] {
        let data = json!({ "code": code, "message": message });
        let error = json!({ "code": -32603, "message": "Internal JSON-RPC error.", "data": data });
        let (registry, gateway) =
            wallet(&net, net.identity, move |_, _, _| Action::Error(200, error.clone()));
        assert_eq!(registry.revoke(key(1), fwss::ALL, "").await.unwrap_err().class(), class);
        assert_eq!(gateway.calls(SEND).len(), 1);
    }
}

#[tokio::test]
async fn an_earlier_equal_call_does_not_pass_for_one_that_the_wallet_never_sends() {
    let net = Net::devnet().await;
    let (registry, gateway) = wallet(&net, net.identity, |_, _, _| Action::Hang);
    let earlier = net.registry().cancel_signed_logins().await.unwrap().block;
    let script = gateway.clone();
    gateway.script(move |method, params| match method {
        SEND => Action::Answer(json!(UNKNOWN_HASH)),
        // Headers lag until the wallet is asked, or the head is asked for again after the estimate.
        "eth_getBlockByNumber"
            if params[0] == "latest"
                && script.calls(SEND).is_empty()
                && script.calls("eth_blockNumber").len() < 2 =>
        {
            Action::At(earlier - 1)
        }
        _ => Action::Pass,
    });
    let registry = registry.with_receipt_timeout(Duration::from_secs(2));
    assert_fails!(registry.cancel_signed_logins().await, Error::Unconfirmed { hash: UNKNOWN_HASH });
}
