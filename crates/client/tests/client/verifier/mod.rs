//! The verifier for services off the chain: what the vectors of signatures do not cover.

mod guide;
mod vectors;

use std::time::Duration;

use alloy::{
    primitives::{Address, B256, Bytes, hex},
    providers::DynProvider,
    signers::{SignerSync, local::PrivateKeySigner},
};
use futures_util::{future::join_all, poll};
use serde_json::json;
use session_key_client::{Error, MAX_SIGNATURE_BYTES, Permission, Registry, Verifier, VerifyError};

use crate::{assert_fails, support::*};

const PERMISSION: Permission = Permission(B256::repeat_byte(1));
const DIGEST: B256 = B256::repeat_byte(2);
/// The code of a wallet that accepts every signature.
const SAYS_YES: [u8; 14] = hex!("631626ba7e60e01b5f5260205ff3");

/// A wallet with one key, and a verifier that reaches the chain through a gateway.
struct Scene {
    net: Net,
    gateway: Gateway,
    verifier: Verifier<DynProvider>,
    key: Address,
    signature: Bytes,
}

impl Scene {
    async fn on(net: Net) -> Self {
        let (gateway, signer) = (net.gateway(), PrivateKeySigner::random());
        net.login(signer.address(), &[PERMISSION]).await;
        let verifier = Verifier::new(net.registry_through(&gateway.url));
        Self { net, gateway, verifier, key: signer.address(), signature: sign(&signer) }
    }

    async fn check(&self, wallet: Address, signature: &[u8]) -> Result<Address, VerifyError> {
        self.verifier.require_signer(wallet, PERMISSION, DIGEST, signature).await
    }

    async fn check_key(&self) -> Result<Address, VerifyError> {
        self.check(self.net.identity, &self.signature).await
    }

    async fn revoke(&self) {
        self.net.registry().revoke(self.key, &[PERMISSION], "test").await.unwrap();
    }

    async fn contract_wallet(&self, number: u64, code: &[u8]) -> Address {
        self.net.rpc("anvil_setCode", json!([key(number), hex::encode_prefixed(code)])).await;
        key(number)
    }

    /// The calls of `SignerQuery` so far, which are far longer than any other. A round makes two.
    fn calls(&self) -> usize {
        let is_query = |params: &&serde_json::Value| params.to_string().len() > 1000;
        self.gateway.calls("eth_call").iter().filter(is_query).count()
    }
}

fn sign(signer: &PrivateKeySigner) -> Bytes {
    signer.sign_hash_sync(&DIGEST).unwrap().as_bytes().into()
}

fn cause(verdict: Result<Address, VerifyError>) -> std::sync::Arc<Error> {
    match verdict {
        Err(VerifyError::RegistryUnavailable { cause }) => cause,
        other => panic!("expected RegistryUnavailable, got {other:?}"),
    }
}

#[test]
fn the_query_is_what_its_source_compiles_to() {
    let compiled = solc("crates/client/evm/SignerQuery.sol", "SignerQuery");
    assert_eq!(include_str!("../../../evm/SignerQuery.hex").trim(), compiled.to_string());
}

#[tokio::test]
async fn a_key_is_refused_once_it_expires_on_an_idle_chain() {
    let scene = Scene::on(Net::devnet().await).await;
    let in_an_hour = scene.net.after(3600).await;
    scene.net.registry().login(scene.key, in_an_hour, &[PERMISSION], "test").await.unwrap();
    assert_eq!(scene.check_key().await.unwrap(), scene.key);
    scene.net.wait(3601).await;
    assert_fails!(scene.check_key().await, VerifyError::SessionKeyExpired { expiry, .. } if expiry == in_an_hour);
}

#[tokio::test]
async fn no_single_lagging_answer_brings_a_revoked_key_back() {
    let scene = Scene::on(Net::devnet().await).await;
    assert_eq!(scene.check_key().await.unwrap(), scene.key);
    let before = scene.net.registry().head().await.unwrap();
    scene.revoke().await;
    for lagging in 0..4 {
        let verifier = Verifier::new(scene.net.registry_through(&scene.gateway.url));
        let mut requests = 0..;
        scene.gateway.script(move |_, _| {
            if requests.next() == Some(lagging) { Action::At(before) } else { Action::Pass }
        });
        let verdict =
            verifier.require_signer(scene.net.identity, PERMISSION, DIGEST, &scene.signature);
        assert_fails!(verdict.await, VerifyError::PermissionNotGranted { .. });
    }
}

#[tokio::test]
async fn a_check_never_joins_a_read_that_began_before_it() {
    let scene = Scene::on(Net::devnet().await).await;
    let mut earlier = Box::pin(scene.check_key());
    while scene.calls() < 2 {
        assert!(poll!(&mut earlier).is_pending());
        tokio::time::sleep(Duration::from_millis(5)).await;
    }
    scene.revoke().await;
    assert_fails!(scene.check_key().await, VerifyError::PermissionNotGranted { .. });
}

#[tokio::test]
async fn checks_of_many_wallets_share_their_calls_also_across_tasks() {
    let scene = Scene::on(Net::devnet().await).await;
    let mut wallets = vec![scene.net.identity];
    for number in 1..50 {
        wallets.push(scene.contract_wallet(number, &SAYS_YES).await);
    }
    let checks = wallets.iter().map(|&wallet| {
        let (verifier, signature) = (scene.verifier.clone(), scene.signature.clone());
        tokio::spawn(async move {
            verifier.require_signer(wallet, PERMISSION, DIGEST, &signature).await
        })
    });
    let signers =
        Vec::from_iter(join_all(checks).await.into_iter().map(|task| task.unwrap().unwrap()));
    assert_eq!((signers[0], &signers[1..]), (scene.key, &wallets[1..]));
    assert_eq!(scene.calls(), 2);
}

#[tokio::test]
async fn cancelling_the_first_check_leaves_the_others_their_answer() {
    let scene = Scene::on(Net::devnet().await).await;
    // While it waits for others, and while it waits for the node.
    for calls in [0, 1] {
        scene.gateway.forget_calls();
        let (mut first, mut second) = (Box::pin(scene.check_key()), Box::pin(scene.check_key()));
        assert!(poll!(&mut first).is_pending() && poll!(&mut second).is_pending());
        while scene.calls() < calls {
            assert!(poll!(&mut first).is_pending());
            tokio::time::sleep(Duration::from_millis(5)).await;
        }
        drop(first);
        assert_eq!(second.await.unwrap(), scene.key);
    }
}

#[tokio::test]
async fn wallets_that_need_much_gas_or_waste_it_harm_no_other_check() {
    let scene = Scene::on(Net::devnet().await).await;
    // Reads memory at one megabyte, which costs over two million gas.
    let costly = scene.contract_wallet(1, &[&hex!("621000005150")[..], &SAYS_YES].concat()).await;
    let wasteful = scene.contract_wallet(2, &hex!("fe")).await;
    let wallets = [wasteful, wasteful, costly, scene.net.identity];
    let mut verdicts = join_all(wallets.map(|wallet| scene.check(wallet, &scene.signature))).await;
    assert_eq!(verdicts.pop().unwrap().unwrap(), scene.key);
    assert_eq!(verdicts.pop().unwrap().unwrap(), costly);
    for verdict in verdicts {
        assert_fails!(verdict, VerifyError::PermissionNotGranted { .. });
    }
}

#[tokio::test]
async fn long_signatures_are_split_over_calls_and_one_past_the_limit_is_refused_at_once() {
    let scene = Scene::on(Net::devnet().await).await;
    let wallet = scene.contract_wallet(1, &SAYS_YES).await;
    let bytes = vec![1; MAX_SIGNATURE_BYTES + 1];
    assert_fails!(scene.check(wallet, &bytes).await, VerifyError::SignatureTooLong { .. });
    assert_eq!(scene.gateway.round_trips(), 0);
    let lengths = [MAX_SIGNATURE_BYTES, 1, 20_000, 20_000, 20_000];
    for verdict in join_all(lengths.map(|length| scene.check(wallet, &bytes[..length]))).await {
        assert_eq!(verdict.unwrap(), wallet);
    }
}

#[tokio::test]
async fn during_a_stop_wallets_pass_and_keys_pass_only_through_a_front() {
    let (alone, fronted) =
        (Scene::on(Net::devnet().await).await, Scene::on(Net::front().await).await);
    let wallet = alone.contract_wallet(1, &SAYS_YES).await;
    alone.net.stop_and_pause().await;
    fronted.net.stop_and_pause().await;
    let (by_key, by_wallet) =
        tokio::join!(alone.check_key(), alone.check(wallet, &alone.signature));
    assert!(matches!(*cause(by_key), Error::Inactive { .. }));
    assert_eq!(by_wallet.unwrap(), wallet);
    assert_eq!(fronted.check_key().await.unwrap(), fronted.key);
    fronted.revoke().await;
    assert_fails!(fronted.check_key().await, VerifyError::PermissionNotGranted { .. });
}

#[tokio::test]
async fn an_address_with_no_registry_passes_no_key() {
    let mut scene = Scene::on(Net::devnet().await).await;
    scene.verifier = Verifier::new(Registry::new(key(9), scene.net.provider()));
    assert!(matches!(*cause(scene.check_key().await), Error::NoContract { .. }));
}

#[tokio::test]
async fn a_node_that_fails_hangs_or_talks_nonsense_passes_only_the_wallets_own_signature() {
    let mut scene = Scene::on(Net::devnet().await).await;
    assert_eq!(scene.check_key().await.unwrap(), scene.key);
    let registry = scene.net.registry_through(&scene.gateway.url);
    scene.verifier = Verifier::new(registry.with_timeout(Duration::from_millis(300)));
    let nonsense = ["0x".to_owned(), format!("0x{}", "ff".repeat(192))]
        .map(|text| Action::Answer(json!(text)));
    for action in
        [Action::Http(503, "down"), Action::Hang, Action::Refuse("no")].into_iter().chain(nonsense)
    {
        scene.gateway.on("eth_call", usize::MAX, action);
        cause(scene.check_key().await);
        let own = scene.check(scene.net.identity, &sign(&scene.net.wallet)).await;
        assert_eq!(own.unwrap(), scene.net.identity);
    }
}
