use alloy::primitives::U256;
use serde_json::{Value, json};
use session_key_client::{EventFilter, fwss, program::STANDARD};
use stylus_devnet::{Config, DEV_ACCOUNT};

use crate::{
    support::{gateway::nitro, *},
    user::User,
};

/// A gateway at which the transaction with this number, from 0, and all later ones fail so.
fn failing_from(net: &Net, number: usize, action: Action) -> String {
    let mut seen: Vec<Value> = Vec::new();
    gateway::start(&net.url, move |method, params| {
        if method == "eth_sendRawTransaction" && !seen.contains(params) {
            seen.push(params.clone());
        }
        if seen.len() > number { action.clone() } else { Action::Pass }
    })
}

#[tokio::test(flavor = "multi_thread")]
async fn deploy_takes_up_where_it_failed_on_a_node_that_will_not_simulate() {
    let mut net =
        Net::empty(Config { refuse_offchain_activation: true, ..Config::default() }).await;
    let url = failing_from(&net, 1, Action::Http(502, "gone"));
    net.address = net.identity.create(0);
    let user = User::of(&net);
    let failed = user.run(&format!("deploy --timeout 3 --rpc-url {url}"));
    let advice = format!("deploy --resume {}", net.address);
    assert!(failed.code == 2 && failed.err.contains(&advice), "{failed:?}");
    user.fails("list", "is not activated");

    assert_eq!(user.ok("deploy"), net.address.to_string());
    assert_eq!(net.sent().await, 2);
    net.login(key(1), fwss::ALL).await;
    assert_eq!(
        user.json(&advice),
        json!({ "registry": net.address.to_string(), "transactions": [] })
    );
    user.fails(&format!("deploy --resume {}", key(1)), "no contract at");
    user.fails(&format!("deploy --registry {}", net.address), "pass --resume");
}

#[tokio::test(flavor = "multi_thread")]
async fn deploy_spends_nothing_on_a_paused_chain() {
    let net = Net::empty(Config { pause_activation: true, ..Config::default() }).await;
    User::of(&net).fails("deploy --front", "has paused the activation");
    assert_eq!(net.sent().await, 0);
}

#[tokio::test(flavor = "multi_thread")]
async fn the_advised_command_finds_a_front_whose_receipt_was_lost() {
    let net = Net::empty(Config::default()).await;
    let url = failing_from(&net, 2, Action::Drop.after_passing());
    let user = User::of(&net);
    let failed = user.run(&format!("deploy --front --timeout 3 --rpc-url {url}"));
    let advice = failed.err.split("`session-keys ").nth(1).and_then(|rest| rest.split('`').next());
    let [program, front] = [0, 2].map(|nonce| net.identity.create(nonce).to_string());
    assert_eq!(
        user.json(advice.expect(&failed.err)),
        json!({ "registry": front, "program": program, "transactions": [] })
    );
    assert_eq!(net.sent().await, 3);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_dry_run_prices_each_step_and_sends_nothing() {
    let net = Net::empty(Config::default()).await;
    let user = User::of(&net);
    let plan = user.json("deploy --front --dry-run");
    assert_eq!(net.sent().await, 0);
    let done = user.json("deploy --front");
    for place in 0..3 {
        let planned = plan["steps"][place]["gas"].as_u64().unwrap();
        let used = done["transactions"][place]["gasUsed"].as_u64().unwrap();
        assert!(planned.abs_diff(used) < used / 10, "{plan} {done}");
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn the_quick_start_runs_on_a_new_nitro_node_behind_a_faulty_gateway() {
    let mut net = Net::empty(Config::default()).await;
    let gateway = net.gateway();
    gateway.set_l1_gas(nitro::NEW_NODE_L1_GAS);
    gateway.set_faults(Faults::all(1));
    let blocks = code_blocks("../README.md", "bash");
    let script = blocks.iter().find(|block| block.starts_with("export ETH_RPC_URL")).unwrap();
    let documented_url = "http://127.0.0.1:8547";
    assert!(!script.replace(documented_url, "").contains("://"), "it would reach another node");
    let nonce = || net.rpc("eth_getTransactionCount", json!([DEV_ACCOUNT, "latest"]));
    let count = |nonce: Value| nonce.as_str().unwrap().parse::<U256>().unwrap().to::<u64>();
    let before = count(nonce().await);

    let script = script.replace(documented_url, &gateway.url);
    let run = User::offline().shell(&script);
    assert_eq!(run.code, 0, "{run:?}");
    // Three contracts, the activation, the login and the revocation.
    assert_eq!(count(nonce().await), before + 6, "{run:?}");
    let tally = gateway.tally();
    assert!(tally.refusals > 0 && tally.stale_answers > 0, "{tally:?}");
    net.address = STANDARD.registry;
    let registry = net.registry();
    let events =
        registry.watch(EventFilter::default(), Some(0)).await.unwrap().poll().await.unwrap();
    assert_eq!(events.len(), 3, "{events:?}");
    assert!(
        !registry.is_authorized(DEV_ACCOUNT, events[0].signer, fwss::ADD_PIECES).await.unwrap()
    );
}
