//! Status and upkeep: the cache manager, and nodes that fail or lag.

use alloy::{
    network::TransactionBuilder,
    primitives::{Address, U256, hex, keccak256},
    rpc::types::TransactionRequest,
    sol,
    sol_types::{SolCall, SolValue},
};
use serde_json::json;
use session_key_client::{
    Error, Options,
    program::{DEFAULT_MAX_DATA_FEE as FEE, Program, State},
};

use crate::{assert_fails, support::*};

sol! { function addWasmCacheManager(address manager); }

const PRICE: U256 = U256::from_limbs([5_000_000_000, 0, 0, 0]);

async fn add_manager(net: &Net, manager: Address) {
    let request = TransactionRequest::default().to(Address::with_last_byte(0x70));
    let request = request.with_input(addWasmCacheManagerCall { manager }.abi_encode());
    transact(&connect(&net.url, &owner()), request).await;
}

#[tokio::test]
async fn a_bid_caches_the_program_and_each_refusal_of_the_manager_is_named() {
    let net = Net::front().await;
    assert_fails!(net.program().cache(U256::ZERO).await, Error::NoCacheManager);
    add_manager(&net, key(7)).await;
    assert_fails!(net.program().cache(PRICE).await, Error::StubCacheManager { address } if address == key(7));
    assert_eq!(net.balance(key(7)).await, U256::ZERO);

    let manager =
        net.create(solc("crates/client/tests/support/CacheManager.sol", "CacheManager")).await;
    add_manager(&net, manager).await;
    let gateway = net.gateway();
    let program = Program::new(net.address, connect(&gateway.url, &net.wallet));
    assert_fails!(program.cache(U256::ZERO).await, Error::BidTooLow { minimum: PRICE });
    let reverting = |signature: &str, words: &[u64]| {
        let words = words.iter().flat_map(SolValue::abi_encode);
        let data: Vec<u8> = keccak256(signature)[..4].iter().copied().chain(words).collect();
        let error = json!({ "code": 3, "message": "execution reverted", "data": hex::encode_prefixed(data) });
        gateway.script(move |method, params| match method {
            "eth_estimateGas" if params[0]["to"] == json!(manager) => {
                Action::Error(200, error.clone())
            }
            _ => Action::Pass,
        });
        program.cache(PRICE)
    };
    assert_fails!(reverting("BidsArePaused()", &[]).await, Error::BidsPaused);
    assert_fails!(
        reverting("BidTooSmall(uint192,uint192)", &[9_000_000_000, 9_000_000_007]).await,
        Error::BidTooLow { minimum } if minimum == PRICE + U256::from(7)
    );
    assert_fails!(
        reverting("AsmTooLarge(uint256,uint256,uint256)", &[9, 0, 8]).await,
        Error::TooLargeToCache { size, capacity } if (size.to(), capacity.to()) == (9_u8, 8_u8)
    );
    assert_eq!(reverting("AlreadyCached(bytes32)", &[1]).await.unwrap(), None);

    gateway.script(|_, _| Action::Pass);
    assert!(program.cache(PRICE).await.unwrap().is_some());
    assert!(program.status().await.unwrap().cached);
    assert_eq!(program.cache(PRICE).await.unwrap(), None);
    assert_eq!(net.balance(manager).await, PRICE);
}

#[tokio::test]
async fn a_rate_limit_chooses_no_fallback_and_gets_no_diagnosis() {
    let net = Net::devnet().await;
    let gateway = net.gateway();
    let options = Options { timeout: std::time::Duration::from_secs(2), ..Options::default() };
    let program = Program::new(net.address, connect(&gateway.url, &owner())).with_options(options);
    let limit = Action::error(200, -32005, "rate limit exceeded");
    gateway.on("eth_estimateGas", usize::MAX, limit.clone());
    assert_fails!(program.cache(PRICE).await, ref error if error.is_transient());
    net.rpc("devnet_bumpStylusVersion", json!([])).await;
    assert_fails!(program.activate(FEE).await, ref error if error.is_transient());
    gateway.on("eth_call", usize::MAX, limit);
    assert_fails!(program.status().await, ref error if error.is_transient());
    assert!(gateway.calls("eth_sendRawTransaction").is_empty());
}

#[tokio::test]
async fn the_status_is_the_same_whichever_request_fails_or_lags() {
    let net = Net::front().await;
    net.stop_and_pause().await;
    let truth = net.program().status().await.unwrap();
    assert!(matches!(truth.state, State::Outdated { .. }) && truth.activation_paused);
    assert_eq!(truth.program, net.identity.create(0));
    let gateway = net.gateway();
    let status =
        || async { Program::new(net.address, connect(&gateway.url, &net.wallet)).status().await };
    status().await.unwrap();
    let mut failures = Action::transient_failures().into_iter().cycle();
    for unlucky in 1..=gateway.round_trips() {
        for action in [failures.next().unwrap(), Action::At(1)] {
            let mut calls = 0;
            gateway.script(move |_, _| {
                calls += 1;
                if calls == unlucky { action.clone() } else { Action::Pass }
            });
            assert_eq!(status().await.unwrap(), truth, "request {unlucky}");
        }
    }
}
