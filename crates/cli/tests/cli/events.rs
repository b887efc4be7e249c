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

use serde_json::{Value, json};
use session_key_client::Registry;

use crate::{
    support::{proxy::Action, *},
    user::{BINARY, User},
};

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
