//! The registry at the standard address.

use alloy::{primitives::Bytes, rpc::types::TransactionRequest};
use serde_json::{Value, json};
use session_key_client::{
    Error, Registry,
    program::{Code, STANDARD},
};
use stylus_devnet::Config;

use crate::{support::*, user::User};

fn without_registry(net: &Net) -> User {
    User::of(net).with("SESSION_KEY_REGISTRY", "")
}

fn artifact(name: &str) -> Bytes {
    let text = std::fs::read_to_string(format!("{ROOT}/dist/{name}.json")).unwrap();
    serde_json::from_str::<Value>(&text).unwrap()["initCode"].as_str().unwrap().parse().unwrap()
}

fn count(list: &Value) -> usize {
    list.as_array().unwrap().len()
}

#[tokio::test(flavor = "multi_thread")]
async fn any_sender_on_any_chain_makes_the_registry_that_commands_then_find() {
    for chain_id in [412_346, 42_161] {
        let net = Net::empty(Config { chain_id, ..Config::default() }).await;
        let user = without_registry(&net);
        user.fails("list", "deploy --standard");
        let absent = Registry::standard(net.provider()).await;
        assert!(matches!(absent, Err(Error::NoStandardRegistry { .. })));

        assert_eq!(user.ok("deploy --standard"), STANDARD.registry.to_string());
        user.ok(&format!("login {} -p fwss", key(1)));
        let registry = Registry::standard(net.provider()).await.unwrap();
        assert_eq!(registry.session_keys(net.identity).await.unwrap(), [key(1)]);
        let status = user.json("status");
        assert_eq!(
            (&status["standard"], &status["codeHash"]),
            (&json!(true), &json!(Code::released().hash()))
        );
        assert!(user.ok("status").contains("began empty"));
    }
}

#[track_caller]
fn deploy_takes(user: &User, steps: usize) {
    let plan = user.json("deploy --standard --dry-run");
    let done = user.json("deploy --standard");
    assert_eq!((count(&plan["steps"]), count(&done["transactions"])), (steps, steps));
    for place in 0..steps {
        let planned = plan["steps"][place]["gas"].as_u64().unwrap();
        let used = done["transactions"][place]["gasUsed"].as_u64().unwrap();
        assert!(planned.abs_diff(used) < used / 10, "{plan} {done}");
    }
    assert_eq!(done["names"], STANDARD.names.to_string());
}

#[tokio::test(flavor = "multi_thread")]
async fn it_prices_and_sends_only_the_missing_steps() {
    let net = Net::empty(Config::default()).await;
    let user = without_registry(&net);
    deploy_takes(&user, 4);
    deploy_takes(&user, 0);
    net.rpc("devnet_bumpStylusVersion", json!([])).await;
    deploy_takes(&user, 1);
    assert_eq!(net.sent().await, 5);

    let begun = Net::empty(Config::default()).await;
    for name in ["program", "names"] {
        let input = Bytes::from([&STANDARD.salt[..], &artifact(name)].concat());
        let request = TransactionRequest::default().to(STANDARD.deployer).input(input.into());
        transact(&connect(&begun.url, &owner()), request).await;
    }
    deploy_takes(&without_registry(&begun), 2);
}

#[tokio::test(flavor = "multi_thread")]
async fn it_spends_nothing_without_the_deployer_or_during_a_pause() {
    let net = Net::empty(Config { pause_activation: true, ..Config::default() }).await;
    let user = without_registry(&net);
    let fails = |cause| {
        user.fails("deploy --standard", cause);
        user.fails("deploy --standard --dry-run", cause);
    };
    fails("has paused the activation");
    net.rpc("devnet_setActivationPaused", json!([false])).await;
    net.rpc("anvil_setCode", json!([STANDARD.deployer, "0x"])).await;
    fails("lacks the CREATE2 deployer");
    assert_eq!(net.sent().await, 0);
}

#[tokio::test(flavor = "multi_thread")]
async fn plain_deploy_sends_the_released_bytes_and_status_does_not_vouch_for_its_storage() {
    let net = Net::empty(Config::default()).await;
    let done = without_registry(&net).json("deploy");
    let sent = net.rpc("eth_getTransactionByHash", json!([done["transactions"][0]["hash"]])).await;
    assert_eq!(sent["input"], json!(artifact("program")));

    let user = User::of(&net).with("SESSION_KEY_REGISTRY", done["registry"].as_str().unwrap());
    let status = user.json("status");
    assert_eq!((&status["thisRelease"], &status["standard"]), (&json!(true), &json!(false)));
    assert!(user.ok("status").contains("whoever deployed it"));
}
