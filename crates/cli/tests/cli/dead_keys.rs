//! A key that was revoked stays dead, or the user is told.

use alloy::primitives::{B256, U256, keccak256};
use serde_json::json;
use session_key_client::{Permission, fwss};

use crate::{support::*, user::User};

#[tokio::test(flavor = "multi_thread")]
async fn every_way_to_log_a_revoked_key_in_warns_and_a_renewal_does_not() {
    let net = Net::devnet().await;
    let (user, signer) = (User::of(&net), key(1));
    let warns = |command: &str| {
        let run = user.run(command);
        assert_eq!(run.code, 0, "{run:?}");
        run.err.contains("revive")
    };
    let login = format!("login {signer} -p fwss");
    assert!(!warns(&login) && !warns(&login));
    user.ok(&format!("revoke {signer}"));
    let nonce = net.registry().nonces(net.identity, signer).await.unwrap().login;
    for command in [
        format!("request {signer} -p fwss --identity {} --no-wait", net.identity),
        format!("sign {login} --chain-id 412346 --nonce {nonce}"),
        format!("sign {login} --out message"),
        "sign message message".to_owned(),
        "send message --dry-run".to_owned(),
        format!("{login} --unsigned"),
        login,
    ] {
        assert!(warns(&command), "{command}");
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn revoke_all_cancels_signed_logins_during_a_stop_and_history_shows_it() {
    let net = Net::front().await;
    let user = User::of(&net);
    user.ok(&format!("sign login {} -p fwss --out message", key(1)));
    net.stop_and_pause().await;
    let revoked = user.json("revoke --all");
    assert_eq!(revoked["signedLoginsCancelled"], true);
    net.restart().await;
    user.fails("send message", "nonce");

    assert!(user.ok("history").contains("cancelled its unsent signed logins"));
    let event = &user.json("history")["events"][0];
    assert_eq!(
        (&event["type"], &event["transaction"]),
        (&json!("signed-logins-cancelled"), &revoked["transactions"][0]["hash"])
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn revoking_a_key_clears_a_grant_that_no_list_has_if_it_can_be_named() {
    let net = Net::devnet().await;
    let (user, signer) = (User::of(&net), key(1));
    user.write("names", "Vote = Vote(bool yes)");
    for Permission(hash) in [fwss::ADD_PIECES, "Vote(bool yes)".parse().unwrap()] {
        let keys = [net.identity.into_word(), signer.into_word(), hash];
        let slot = keys.iter().fold(B256::ZERO, |outer, key| keccak256([*key, outer].concat()));
        net.rpc("anvil_setStorageAt", json!([net.address, slot, B256::from(U256::MAX)])).await;
    }
    let user = user.with("SESSION_KEY_NAMES", "names");
    user.ok(&format!("check {signer} -p AddPieces,Vote"));
    user.ok(&format!("revoke {signer}"));
    for name in ["AddPieces", "Vote"] {
        assert_eq!(user.run(&format!("check {signer} -p {name}")).code, 1, "{name}");
    }
}
