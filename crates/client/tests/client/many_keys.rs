//! Gives a wallet more keys than it could log in one by one in a test's time.

use std::{ops::Range, sync::LazyLock};

use alloy::{
    primitives::Bytes, providers::Provider, rpc::types::TransactionRequest, sol, sol_types::SolCall,
};
use serde_json::json;
use session_key_client::{Expiry, Permission};

use crate::support::*;

/// An expiry that has passed.
pub(crate) const LONG_AGO: Expiry = Expiry(alloy::primitives::U256::ONE);

static MANY_KEYS: LazyLock<Bytes> =
    LazyLock::new(|| solc("crates/client/tests/client/ManyKeys.sol", "ManyKeys"));

sol! {
    function logIn(address registry, address[] keys, uint256 expiry, bytes32[] permissions);
}

pub(crate) async fn log_in(net: &Net, numbers: Range<u64>, expiry: Expiry, held: &[Permission]) {
    let code = net.provider().get_code_at(net.create(MANY_KEYS.clone()).await).await.unwrap();
    net.rpc("anvil_setCode", json!([net.identity, code])).await;
    for keys in numbers.map(key).collect::<Vec<_>>().chunks(600 / (held.len() + 2)) {
        let permissions = held.iter().map(|permission| permission.0).collect();
        let call =
            logInCall { registry: net.address, keys: keys.to_vec(), expiry: expiry.0, permissions };
        let request = TransactionRequest::default().to(net.identity).gas_limit(32_000_000);
        transact(&connect(&net.url, &owner()), request.input(call.abi_encode().into())).await;
    }
    net.rpc("anvil_setCode", json!([net.identity, "0x"])).await;
}
