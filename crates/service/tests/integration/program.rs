//! A devnet with the released program, and a way for the crate's calls to reach it.

use std::{cell::RefCell, rc::Rc, sync::LazyLock};

use alloy_primitives::Address;
use session_key_service::testing::TestChain;
use stylus_devnet::{Chain, Config, Tx};
use stylus_sdk::ArbResult;

pub(crate) const NOW: u64 = 2_000_000_000;

static DEPLOYED: LazyLock<(Chain, Address)> = LazyLock::new(|| {
    let mut chain = Chain::new(Config::default());
    // A program expires after a year, so all of it happens on one day.
    chain.set_next_timestamp(NOW - 86_400);
    let wasm = include_bytes!("../../../../dist/session_key_registry.wasm");
    let program = chain.deploy_program(wasm).unwrap().address;
    (chain, program)
});

/// A chain of the test's own, and the program's address.
pub(crate) fn deployed() -> (Chain, Address) {
    DEPLOYED.clone()
}

/// Has the double pass each call to `address` on to the devnet, as a transaction like `template`.
pub(crate) fn forward(
    double: &TestChain,
    address: Address,
    chain: &Rc<RefCell<Chain>>,
    template: Tx,
) {
    let chain = chain.clone();
    double.set_contract(address, move |input| -> ArbResult {
        let tx = Tx { data: input.to_vec().into(), ..template.clone() };
        let outcome = chain.borrow_mut().send(&tx).unwrap();
        if outcome.success { Ok(outcome.output.into()) } else { Err(outcome.output.into()) }
    });
}
