use alloy::primitives::Address;
use serde_json::{Value, json};
use session_key_client::{
    fwss,
    program::{Code, Program},
};
use stylus_devnet::Config;

use crate::{support::*, user::User};

fn status(user: &User, options: &str) -> (i32, Value) {
    let run = user.run(&format!("status --json{options}"));
    (run.code, serde_json::from_str(&run.out).expect(&run.err))
}

#[tokio::test(flavor = "multi_thread")]
async fn status_warns_cron_until_a_keepalive() {
    let net = Net::devnet().await;
    let user = User::of(&net);
    let (code, fresh) = status(&user, "");
    assert_eq!(
        (code, &fresh["state"], &fresh["thisRelease"], &fresh["cached"]),
        (0, &json!("active"), &json!(true), &json!(false))
    );
    assert!(user.ok("keepalive").starts_with("Nothing to do"));
    assert!(user.ok("activate").starts_with("Nothing to do"));
    user.fails("cache", "no cache manager");
    user.ok(&format!("cache --private-key {}", owner().to_bytes()));
    assert_eq!(status(&user, "").1["cached"], true);

    net.wait(340 * DAY).await;
    let (code, ageing) = status(&user, "");
    assert!(
        code == 1 && ageing["attention"].as_str().unwrap().contains("session-keys keepalive"),
        "{ageing}"
    );
    assert_eq!(status(&user, " --min-days 20").0, 0);
    user.fails("keepalive --max-data-fee 1wei", "raise --max-data-fee");
    user.ok("keepalive");
    assert_eq!(status(&user, " --min-days 364").0, 0);
}

fn every_command_says(net: &Net, state: &str, words: &[&str]) {
    let (user, signer) = (User::of(net), key(1));
    user.write(
        "message",
        user.ok(&format!("sign revoke {signer} --chain-id 412346 --nonce 0 --deadline never")),
    );
    let commands = [
        "login KEY -p fwss",
        "check KEY -p fwss",
        "list",
        "revoke KEY",
        "revoke KEY -p fwss",
        "revoke --all",
        "renounce KEY",
        "sign revoke KEY",
        "send message",
        "keepalive",
        "cache",
    ];
    let mut lines = commands
        .map(|command| {
            user.fails(&command.replace("KEY", &signer.to_string()), "nobody can check or revoke")
        })
        .to_vec();
    let history = user.run("history");
    assert!(history.code == 0 && history.out.contains("granted"), "{history:?}");
    let (code, status) = status(&user, "");
    assert_eq!((code, &status["state"]), (1, &json!(state)));
    lines.extend([history.err, status["attention"].to_string()]);
    for line in lines {
        assert!(words.iter().all(|word| line.contains(word)), "{line}");
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn every_command_explains_a_stopped_program_and_activate_restarts_it() {
    let net = Net::devnet().await;
    let user = User::of(&net);
    net.login(key(1), fwss::ALL).await;
    net.rpc("devnet_bumpStylusVersion", json!([])).await;
    every_command_says(&net, "outdated", &["is outdated", "run `session-keys activate`"]);
    user.ok("activate");

    net.wait(366 * DAY).await;
    every_command_says(&net, "expired", &["has expired", "run `session-keys activate`"]);
    net.rpc("devnet_setActivationPaused", json!([true])).await;
    every_command_says(&net, "expired", &["has paused activation", "lifts the pause"]);
    user.fails("activate", "lifts the pause");
    net.rpc("devnet_setActivationPaused", json!([false])).await;
    net.rpc("devnet_setOffchainActivation", json!([false])).await;
    user.ok("activate");
    user.ok(&format!("check {} -p fwss", key(1)));
}

async fn is_this_release(net: &Net, wasm: &[u8]) -> (Address, Value) {
    let (program, _) =
        Program::deploy(net.provider(), &Code::from_wasm(wasm).unwrap(), PATIENCE).await.unwrap();
    let status = status(&User::of(net), &format!(" --registry {}", program.address())).1;
    (program.address(), status["thisRelease"].clone())
}

#[tokio::test(flavor = "multi_thread")]
async fn status_knows_this_release_under_another_tools_packing_and_no_other_code() {
    let net = Net::empty(Config::default()).await;
    // The first section's length, with a needless zero byte more.
    let last = 9 + WASM[9..].iter().position(|byte| *byte < 0x80).unwrap();
    let padded = [&WASM[..last], &[WASM[last] | 0x80, 0], &WASM[last + 1..]].concat();
    let with_project_hash = [&padded[..], &[0, 45, 12], b"project_hash", &[7; 32]].concat();
    assert_eq!(is_this_release(&net, &with_project_hash).await.1, true);

    let mut changed = WASM.to_vec();
    let text = b"user_entrypoint";
    changed[WASM.windows(text.len()).position(|window| window == text).unwrap()] = b's';
    let (address, answer) = is_this_release(&net, &changed).await;
    assert_eq!(answer, false);
    User::of(&net).fails(&format!("deploy --resume {address}"), "not this release's");
}

#[tokio::test(flavor = "multi_thread")]
async fn status_and_upkeep_find_the_program_behind_a_front() {
    let net = Net::front().await;
    let (user, program) = (User::of(&net), net.identity.create(0).to_string());
    let (code, json) = status(&user, "");
    assert_eq!((code, &json["program"], &json["thisRelease"]), (0, &json!(program), &json!(true)));
    assert_eq!(
        (&json["registry"], &json["frontThisRelease"]),
        (&json!(net.address.to_string()), &json!(true))
    );
    net.wait(40 * DAY).await;
    let sent = net.sent().await;
    assert_eq!(user.json("keepalive --dry-run")["steps"][0]["what"], "keep the program alive");
    assert_eq!(net.sent().await, sent);
    assert!(user.ok("keepalive").contains("a whole year again"));
    user.ok(&format!("cache --private-key {}", owner().to_bytes()));
    assert_eq!(status(&user, "").1["cached"], true);

    net.stop_and_pause().await;
    let (code, json) = status(&user, "");
    assert_eq!((code, &json["state"]), (1, &json!("outdated")));
    assert!(json["attention"].as_str().unwrap().contains("checks and revocations still work"));
    user.fails("activate", "lifts the pause");
    net.rpc("devnet_setActivationPaused", json!([false])).await;
    user.ok("activate");
    assert_eq!(status(&user, "").0, 0);

    let changed = format!(
        "{}00",
        net.rpc("eth_getCode", json!([net.address, "latest"])).await.as_str().unwrap()
    );
    net.rpc("anvil_setCode", json!([net.address, changed])).await;
    let json = status(&user, "").1;
    assert_eq!(
        (&json["frontThisRelease"], &json["programThisRelease"]),
        (&json!(false), &json!(true))
    );
    assert_eq!((&json["thisRelease"], &json["program"]), (&json!(false), &json!(program)));
    assert!(user.ok("status").contains("Front       NOT this release's"));
    user.fails(&format!("deploy --resume {}", net.address), "not this release's");
}
