use alloy::primitives::U256;
use serde_json::json;
use session_key_client::{Expiry, Permission, fwss};

use crate::{support::*, user::User};

#[tokio::test(flavor = "multi_thread")]
async fn a_key_is_logged_in_checked_and_expires_by_the_chains_clock() {
    let net = Net::devnet().await;
    let (user, signer, target) = (User::of(&net), key(1), key(2));
    net.wait(10 * DAY).await;
    let earliest = net.after(3600).await;
    let login = user.json(&format!("login {signer} --permission AddPieces --permission {target}:transfer(address,uint256) --expires 1h --fund 0.01ether"));

    let transfer = Permission::for_call(target, [0xa9, 0x05, 0x9c, 0xbb]);
    let expiry = net.registry().check(net.identity, signer, transfer).await.unwrap();
    assert!(earliest <= expiry && expiry <= net.after(3600).await);
    assert_eq!(net.balance(signer).await, U256::from(10_u64.pow(16)));
    let event = &login["transactions"][0]["events"][0];
    assert_eq!(event["expiry"], expiry.0.to_string());
    assert_eq!(
        event["permissions"],
        json!([{ "hash": fwss::ADD_PIECES.0, "name": "AddPieces" }, { "hash": transfer.0, "name": null }])
    );

    let stranger = User::of(&net).with("PRIVATE_KEY", "");
    let check = format!("check {signer} --identity {} -p add-pieces", net.identity);
    assert!(stranger.ok(&check).contains(&format!("AddPieces   valid  {expiry} (in ")));
    let partly = stranger.run(&format!("{check} -p CreateDataSet"));
    assert!(partly.code == 1 && partly.out.contains("not granted"), "{partly:?}");
    net.wait(DAY + 3600).await;
    let late = stranger.run(&check);
    assert!(
        late.code == 1 && late.out.contains(&format!("expired  {expiry} (1d ago)")),
        "{late:?}"
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn revoke_takes_a_part_a_key_or_all() {
    let net = Net::devnet().await;
    let user = User::of(&net);
    for number in 1..=3 {
        net.login(key(number), fwss::ALL).await;
    }
    let held = || {
        let keys = user.json("list")["keys"].as_array().unwrap().clone();
        keys.iter().map(|key| key["permissions"].as_array().unwrap().len()).collect::<Vec<_>>()
    };
    user.ok(&format!("revoke {} --permission AddPieces", key(1)));
    assert_eq!(held(), [4, 4, 3]);
    user.ok(&format!("revoke {}", key(2)));
    assert_eq!(held(), [4, 3]);
    for unclear in [
        "revoke".to_owned(),
        "revoke --all -p AddPieces".to_owned(),
        format!("revoke --all {}", key(1)),
    ] {
        assert_eq!(user.run(&unclear).code, 2);
    }
    assert!(user.ok("revoke --all").starts_with("Revoked 2 keys"));
    assert_eq!(user.ok("list"), format!("{} has no keys", net.identity));
    assert!(user.run(&format!("revoke {}", key(1))).err.contains("held nothing"));
    assert!(
        user.run(&format!("revoke {} -p AddPieces", key(1)))
            .err
            .contains("does not hold AddPieces")
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn the_solidity_contract_serves_the_commands_that_it_can() {
    let net = Net::solidity().await;
    let (user, signer) = (User::of(&net), key(1));
    user.ok(&format!("login {signer} -p fwss --expires never"));
    user.ok(&format!("check {signer} -p fwss"));
    user.ok(&format!("revoke {signer} -p AddPieces"));
    assert_eq!(user.run(&format!("check {signer} -p fwss")).code, 1);
    assert_eq!(user.json("history")["events"].as_array().unwrap().len(), 2);
    assert_eq!(user.json("status")["state"], "evm");
    user.fails(&format!("revoke {signer}"), "has no revokeKey");
    user.fails("list", "has no sessionKeysOf");
    user.fails("activate", "not a Stylus program");
}

#[tokio::test(flavor = "multi_thread")]
async fn hostile_origins_and_huge_expiries_stay_plain_text() {
    let net = Net::devnet().await;
    let user = User::of(&net);
    let origin = "a\u{1b}[2J\n\u{202e}b";
    net.registry()
        .login(key(1), Expiry(U256::from(u64::MAX) << 9), fwss::ALL, origin)
        .await
        .unwrap();
    let shown = r"a\u{1b}[2J\u{a}\u{202e}b";
    let history = user.ok("history");
    assert!(
        history.ends_with(&format!("expires the year 9999 or later; origin: {shown}")),
        "{history}"
    );
    let event = &user.json("history")["events"][0];
    assert_eq!(event["origin"], shown);
    assert_eq!(event["originHex"], alloy::hex::encode_prefixed(origin));
    assert!(user.ok("list").contains("valid    the year 9999 or later"));
}

#[tokio::test(flavor = "multi_thread")]
async fn revoke_takes_several_keys_or_the_expired_ones() {
    let net = Net::devnet().await;
    let user = User::of(&net);
    user.ok(&format!("login {} -p fwss", key(1)));
    for number in 2..=4 {
        net.login(key(number), fwss::ALL).await;
    }
    net.wait(DAY).await;
    assert!(user.ok("revoke --expired").starts_with("Revoked 1 key of"));
    let several = user.json(&format!("revoke {0} {1} {0}", key(2), key(3)));
    assert_eq!(several["transactions"].as_array().unwrap().len(), 1);
    assert_eq!(net.registry().session_keys(net.identity).await.unwrap(), [key(4)]);
    assert_eq!(user.json("revoke --expired")["transactions"], json!([]));
}

#[tokio::test(flavor = "multi_thread")]
async fn revoke_all_voids_signed_logins_or_says_that_it_cannot() {
    for (net, can_cancel) in [(Net::devnet().await, true), (Net::first_release().await, false)] {
        let user = User::of(&net);
        net.login(key(1), fwss::ALL).await;
        user.ok(&format!("sign login {} -p fwss --out unsent.json", key(2)));
        let run = user.run("revoke --all");
        assert!(run.out.starts_with("Revoked 1 key of"), "{run:?}");
        assert_eq!(run.err.contains("not cancelled"), !can_cancel, "{run:?}");
        assert_eq!(user.run("send unsent.json").code, if can_cancel { 2 } else { 0 });
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn keys_are_checked_listed_and_revoked_through_a_front_whose_program_is_stopped() {
    let net = Net::front().await;
    let user = User::of(&net);
    for number in 1..=3 {
        user.ok(&format!("login {} -p fwss", key(number)));
    }
    net.stop_and_pause().await;
    user.ok(&format!("check {} -p fwss", key(1)));
    assert!(user.ok("list").ends_with("3 keys: 3 live, 0 expired"));
    assert!(user.ok(&format!("list {}", key(1))).contains("Nonces: login 0, revocation 0"));
    user.fails(&format!("login {} -p fwss", key(4)), "lifts the pause");

    user.ok(&format!("revoke {}", key(1)));
    assert_eq!(user.run(&format!("check {} -p AddPieces", key(1))).code, 1);
    let run = user.run("revoke --all");
    assert!(run.out.starts_with("Revoked 2 keys") && run.out.contains("Cancelled its"), "{run:?}");
    net.restart().await;
    assert_eq!(user.json("list")["keys"], json!([]));
}

#[tokio::test(flavor = "multi_thread")]
async fn a_check_of_many_permissions_takes_the_requests_of_one() {
    let net = Net::devnet().await;
    let many = permissions(0..100);
    net.login(key(1), &many).await;
    let requests = |count: usize| {
        let gateway = net.gateway();
        let hashes = Vec::from_iter(many[..count].iter().map(ToString::to_string)).join(",");
        User::of(&net).ok(&format!("check {} -p {hashes} --rpc-url {}", key(1), gateway.url));
        gateway.round_trips()
    };
    // A slow run may ask for the time once more.
    assert!(requests(100) <= requests(1) + 4);
}
