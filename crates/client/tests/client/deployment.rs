//! A whole deployment, on nodes that fail, lag and charge for L1.

use std::time::Duration;

use alloy::{primitives::Address, providers::DynProvider};
use futures_util::future::join_all;
use serde_json::{Value, json};
use session_key_client::{
    Options,
    program::{Deployment, Step},
};
use stylus_devnet::Config;

use crate::support::{gateway::nitro, *};

fn with_front(net: &Net, url: &str) -> Deployment<DynProvider> {
    Deployment::new(connect(url, &net.wallet), net.identity, CODE.clone()).with_front()
}

async fn assert_paid_once(net: &Net, registry: Address) {
    assert_eq!((registry, net.sent().await), (net.identity.create(2), 3));
}

#[tokio::test]
async fn it_pays_for_one_registry_on_a_new_nitro_node_with_faults() {
    let deploy = |seed| async move {
        let net = Net::empty(Config::default()).await;
        let gateway = net.gateway();
        gateway.set_l1_gas(nitro::NEW_NODE_L1_GAS);
        gateway.set_faults(Faults { lag: 70, ..Faults::all(seed) });
        let (mut deployment, mut steps) = (with_front(&net, &gateway.url), Vec::new());
        let registry =
            deployment.finish(|step, _, receipt| steps.push((step, receipt.gas_used))).await;
        assert_paid_once(&net, registry.unwrap()).await;
        assert!(matches!(
            steps[..],
            [(Step::CreateProgram, 100_000_000..), (Step::Activate, _), (Step::CreateFront, _)]
        ));
    };
    join_all((0..3).map(deploy)).await;
}

#[tokio::test]
async fn it_waits_out_calls_that_are_answered_from_before_its_last_transaction() {
    // Where the code is active already, only the program's address is new to such a node.
    let deploy = |is_active| async move {
        let net = if is_active { Net::devnet().await } else { Net::empty(Config::default()).await };
        let (gateway, before) = (net.gateway(), net.sent().await);
        let (chain, mut old_block, mut stale_calls) = (gateway.clone(), Value::Null, 0);
        gateway.script(move |method, params| match method {
            "eth_sendRawTransaction" => {
                (old_block, stale_calls) = (chain.truth("eth_blockNumber", json!([])), 12);
                Action::Pass
            }
            "eth_call" if stale_calls > 0 => {
                stale_calls -= 1;
                Action::PassWith(json!([params[0], old_block]))
            }
            _ => Action::Pass,
        });
        with_front(&net, &gateway.url).finish(|_, _, _| {}).await.unwrap();
        assert_eq!(net.sent().await - before, 3 - u64::from(is_active));
    };
    join_all([false, true].map(deploy)).await;
}

/// The node goes away at the transaction with this number, before or after it takes it.
async fn interrupted(number: usize, is_delivered: bool) -> (Net, Deployment<DynProvider>) {
    let net = Net::empty(Config::default()).await;
    let gateway = net.gateway();
    let mut seen: Vec<Value> = Vec::new();
    gateway.script(move |method, params| {
        if method == "eth_sendRawTransaction" && !seen.contains(params) {
            seen.push(params.clone());
        }
        match (seen.len() > number, is_delivered) {
            (false, _) => Action::Pass,
            (true, false) => Action::Drop,
            (true, true) => Action::Drop.after_passing(),
        }
    });
    let options = Options { receipt_timeout: Duration::from_secs(4), ..Options::default() };
    let mut deployment = with_front(&net, &gateway.url).with_options(options);
    deployment.finish(|_, _, _| {}).await.unwrap_err();
    assert_eq!(net.sent().await, number as u64 + u64::from(is_delivered));
    gateway.script(|_, _| Action::Pass);
    (net, deployment.with_options(Options::default()))
}

#[tokio::test]
async fn it_goes_on_after_an_outage_at_any_step() {
    let go_on = |(number, is_delivered)| async move {
        let (net, mut deployment) = interrupted(number, is_delivered).await;
        assert_paid_once(&net, deployment.finish(|_, _, _| {}).await.unwrap()).await;
    };
    join_all((0..3).flat_map(|number| [(number, false), (number, true)]).map(go_on)).await;
}

#[tokio::test]
async fn a_new_deployment_takes_up_an_unfinished_one_and_no_other() {
    let take_up = |number| async move {
        let (net, _) = interrupted(number, true).await;
        let mut deployment = with_front(&net, &net.url);
        assert_eq!(deployment.resume_unfinished().await.unwrap(), Some(net.identity.create(0)));
        assert_eq!(deployment.plan().await.unwrap().len(), 2 - number);
        assert_paid_once(&net, deployment.finish(|_, _, _| {}).await.unwrap()).await;
        assert_eq!(with_front(&net, &net.url).resume_unfinished().await.unwrap(), None);
    };
    join_all((0..2).map(take_up)).await;
}

#[tokio::test]
#[rustfmt::skip]
async fn the_example_for_operators_runs() -> Result<(), session_key_client::Error> {
    let net = Net::empty(Config::default()).await;
    let (provider, wallet) = (net.provider(), net.identity);

    use session_key_client::program::{Program, StandardDeployment};

    let deployment = StandardDeployment::new(provider.clone(), wallet);
    let registry = deployment.finish(|step, _, receipt| println!("{step}: {}", receipt.hash)).await?;

    let status = Program::new(registry, provider).status().await?;
    println!("the program at {} {}", status.program, status.state);

    assert_eq!(status.front.map(|front| front.address), Some(registry));
    let copy = include_str!("deployment.rs").replace("\n    ", "\n");
    assert!(copy.contains(&code_blocks("operators.md", "rust").concat()));
    Ok(())
}
