use alloy::primitives::{U256, keccak256};
use serde_json::json;
use session_key_client::{
    Error, Expiry, fwss,
    program::{Code, DEFAULT_MAX_DATA_FEE as FEE, Program, State},
};
use stylus_devnet::Config;

use crate::{assert_fails, support::*};

async fn stops_and_restarts_with_its_keys(net: &Net, expected: State) {
    let registry = net.registry();
    assert_eq!(net.program().status().await.unwrap().state, expected);
    let results = [
        registry.check(net.identity, key(1), fwss::ADD_PIECES).await.map(drop),
        registry.revoke_key(key(1), "").await.map(drop),
        net.program().keepalive(FEE).await.map(drop),
        net.program().cache(U256::ZERO).await.map(drop),
    ];
    for result in results {
        assert_fails!(result, Error::Inactive { state, activation_paused: false, .. } if state == expected);
    }
    assert!(net.program().activate(FEE).await.unwrap().is_some());
    assert_eq!(
        registry.check(net.identity, key(1), fwss::ADD_PIECES).await.unwrap(),
        Expiry::NEVER
    );
}

#[tokio::test]
async fn an_expired_program_is_explained_and_restarted() {
    let net = Net::devnet().await;
    net.login(key(1), fwss::ALL).await;
    net.wait(366 * DAY).await;
    stops_and_restarts_with_its_keys(&net, State::Expired).await;
}

#[tokio::test]
async fn an_outdated_program_is_explained_and_restarted() {
    let net = Net::devnet().await;
    net.login(key(1), fwss::ALL).await;
    let version = net.program().status().await.unwrap().stylus_version;
    net.rpc("devnet_bumpStylusVersion", json!([])).await;
    stops_and_restarts_with_its_keys(&net, State::Outdated { version }).await;
}

#[tokio::test]
async fn activation_works_on_a_node_that_will_not_simulate_it() {
    let net = Net::empty(Config { refuse_offchain_activation: true, ..Config::default() }).await;
    let (program, _) = Program::deploy(net.provider(), &CODE, PATIENCE).await.unwrap();
    assert_eq!(program.status().await.unwrap().state, State::NotActivated);
    assert_fails!(program.activate(U256::from(1)).await, Error::TransactionReverted { .. });
    assert!(program.activate(FEE).await.unwrap().is_some());
    assert_eq!(program.activate(FEE).await.unwrap(), None);
    assert_eq!(program.status().await.unwrap().code.wasm().as_deref(), Some(WASM));
}

#[tokio::test]
async fn a_pause_refuses_new_code_before_anything_is_spent() {
    let net = Net::empty(Config { pause_activation: true, ..Config::default() }).await;
    assert_fails!(Program::deploy(net.provider(), &CODE, PATIENCE).await, Error::ActivationPaused);
    assert_eq!(net.sent().await, 0);
}

#[tokio::test]
async fn a_pause_allows_code_that_is_active_until_it_stops() {
    let net = Net::devnet().await;
    net.rpc("devnet_setActivationPaused", json!([true])).await;
    let net = net.with_program().await;
    net.registry().probe().await.unwrap();
    net.wait(366 * DAY).await;
    assert_fails!(net.registry().probe().await, Error::Inactive { activation_paused: true, .. });
    assert_fails!(net.program().activate(FEE).await, Error::ActivationPaused);
}

#[tokio::test]
async fn a_keepalive_renews_the_year_from_day_31() {
    let net = Net::devnet().await;
    let program = net.program();
    assert_fails!(program.keepalive(FEE).await, Error::KeepaliveTooSoon { .. });
    net.wait(100 * DAY).await;
    assert!(program.status().await.unwrap().seconds_left <= 265 * DAY);
    assert_fails!(program.keepalive(U256::from(1)).await, Error::FeeTooLow { offered, .. } if offered == U256::from(1));
    program.keepalive(FEE).await.unwrap();
    assert!(program.status().await.unwrap().seconds_left > 364 * DAY);
}

#[tokio::test]
async fn a_chain_without_stylus_and_an_evm_contract_are_named() {
    let net = Net::solidity().await;
    assert_fails!(net.program().status().await, Error::NotAProgram { .. });
    let url = gateway::start(&net.url, |method, _| match method {
        "eth_call" => Action::Answer(json!("0x")),
        _ => Action::Pass,
    });
    assert_fails!(
        Program::deploy(connect(&url, &net.wallet), &CODE, PATIENCE).await,
        Error::NoStylus
    );
}

#[test]
fn code_over_the_limit_and_a_compression_bomb_are_refused() {
    let noise: Vec<u8> = (0..800_u32).flat_map(|number| keccak256(number.to_be_bytes())).collect();
    assert_fails!(Code::from_wasm(&noise), Error::CodeTooLarge { .. });
    assert_eq!(Code::from_wasm(&vec![0; 1 << 20]).unwrap().wasm(), None);
}
