use std::{
    io::{BufRead, BufReader},
    process::Stdio,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::SeqCst},
        mpsc,
    },
    thread,
};

use alloy::primitives::U256;
use serde_json::{Value, json};
use session_key_client::{Expiry, Permission, Registry, fwss};

use crate::{
    support::{proxy::Action, *},
    user::{BINARY, User},
};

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
    assert!(user.ok("list").ends_with("valid  the year 9999 or later"));
}

#[tokio::test(flavor = "multi_thread")]
async fn history_is_the_wallets_own_unless_told_otherwise() {
    let net = Net::devnet().await;
    let user = User::of(&net);
    let block = net.registry().revoke_key(key(1), "").await.unwrap().block;
    Registry::new(net.address, connect(&net.url, &owner()))
        .revoke_keys(&[key(2), key(3)], "")
        .await
        .unwrap();
    let count =
        |options: &str| user.json(&format!("history{options}"))["events"].as_array().unwrap().len();
    assert_eq!(count(""), 1);
    assert_eq!(count(" --everyone"), 3);
    assert_eq!(count(&format!(" --identity {}", owner().address())), 2);
    assert_eq!(count(&format!(" --everyone {}", key(3))), 1);
    assert_eq!(count(&format!(" --everyone --to-block {block}")), 1);
    assert_eq!(count(&format!(" --everyone --from-block {}", block + 1)), 2);
    user.fails("history --from-block 5 --to-block 4", "after --to-block");
}

#[tokio::test(flavor = "multi_thread")]
async fn watch_prints_each_event_and_outlasts_an_outage() {
    let net = Net::devnet().await;
    let is_down = Arc::new(AtomicBool::new(false));
    let outage = is_down.clone();
    let url = proxy::start(&net.url, move |_, _| {
        if outage.load(SeqCst) { Action::Http(503, "down") } else { Action::Pass }
    });
    let user = User::of(&net).with("ETH_RPC_URL", url);
    let (reader, writer) = std::io::pipe().unwrap();
    let mut command = user.command(BINARY);
    command
        .args(["watch", "--json", "--interval", "0.02"])
        .stdout(writer.try_clone().unwrap())
        .stderr(Stdio::from(writer));
    let _watch = KilledOnDrop(command.spawn().unwrap());
    let (sender, lines) = mpsc::channel();
    thread::spawn(move || {
        BufReader::new(reader).lines().try_for_each(|line| sender.send(line.unwrap()))
    });
    let next_line = || lines.recv_timeout(PATIENCE).unwrap();

    assert!(next_line().starts_with("Watching"));
    is_down.store(true, SeqCst);
    assert!(next_line().ends_with("still trying"));
    net.registry().revoke_keys(&[key(1), key(2)], "").await.unwrap();
    is_down.store(false, SeqCst);
    for signer in [key(1), key(2)] {
        let event: Value = serde_json::from_str(&next_line()).unwrap();
        assert_eq!(
            (&event["type"], &event["key"]),
            (&json!("key-revoked"), &json!(signer.to_string()))
        );
    }
}

struct KilledOnDrop(std::process::Child);

impl Drop for KilledOnDrop {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).unwrap();
    }
}
