mod history;

use std::{
    io::{BufRead, BufReader},
    process::{Child, Stdio},
    sync::mpsc,
    thread,
};

use serde_json::{Value, json};
use session_key_client::{Registry, fwss};

use crate::{
    support::*,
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
    assert_eq!(count(" --everyone --from-block latest"), 2);
    assert_eq!(count(&format!(" --everyone --from-block earliest --to-block {block:#x}")), 1);
    user.fails("history --from-block 5 --to-block 4", "after --to-block");
}

#[tokio::test(flavor = "multi_thread")]
async fn watch_prints_each_event_and_outlasts_an_outage() {
    let net = Net::devnet().await;
    let gateway = net.gateway();
    let watch = Watch::start(&net, &gateway);
    gateway.script(|_, _| Action::Http(503, "down"));
    assert!(watch.line().ends_with("still trying"));
    net.registry().revoke_keys(&[key(1), key(2)], "").await.unwrap();
    gateway.script(|_, _| Action::Pass);
    for signer in [key(1), key(2)] {
        let event = watch.event();
        assert_eq!(
            (&event["type"], &event["key"]),
            (&json!("key-revoked"), &json!(signer.to_string()))
        );
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn watch_says_what_a_reorganisation_has_undone() {
    let net = Net::devnet().await;
    let gateway = net.gateway();
    let watch = Watch::start(&net, &gateway);
    let fork = gateway.fork();
    net.login(key(1), fwss::ALL).await;
    let login = watch.event();
    gateway.reorganise(fork);
    net.login(key(2), fwss::ALL).await;
    let notice = watch.event();
    assert_eq!((&notice["type"], &notice["undone"]), (&json!("undone"), &login));
    assert_eq!(notice["expiry"], Value::Null);
    assert_eq!(watch.event()["key"], key(2).to_string());
}

/// A running `watch --json`, and the lines of both its outputs.
struct Watch(Child, mpsc::Receiver<String>);

impl Watch {
    fn start(net: &Net, gateway: &Gateway) -> Self {
        let user = User::of(net).with("ETH_RPC_URL", &gateway.url);
        let (reader, writer) = std::io::pipe().unwrap();
        let mut command = user.command(BINARY);
        command
            .args(["watch", "--json", "--interval", "0.02"])
            .stdout(writer.try_clone().unwrap())
            .stderr(Stdio::from(writer));
        let (sender, lines) = mpsc::channel();
        thread::spawn(move || {
            BufReader::new(reader).lines().try_for_each(|line| sender.send(line.unwrap()))
        });
        let watch = Self(command.spawn().unwrap(), lines);
        assert!(watch.line().starts_with("Watching"));
        watch
    }

    fn line(&self) -> String {
        self.1.recv_timeout(PATIENCE).unwrap()
    }

    /// On a busy machine a warning of a slow node may come first.
    fn event(&self) -> Value {
        let line = std::iter::repeat_with(|| self.line()).find(|line| !line.starts_with("warning"));
        serde_json::from_str(&line.unwrap()).unwrap()
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).unwrap();
    }
}
