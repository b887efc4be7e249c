//! Starting a program, and keeping it from expiring.

use alloy::{
    network::{Network, TransactionBuilder},
    primitives::{Address, U256},
    providers::Provider,
    uint,
};

use super::{
    Planned, Program, State, Step,
    precompiles::{ARB_WASM, ArbWasm, ArbWasm::ArbWasmErrors},
    step::{Ready, explain},
};
use crate::{Error, Receipt, Result, rpc::MAX_TRANSACTION_GAS};

/// 0.001 ETH, about ten times the registry's usual data fee. The chain returns what it does not take.
pub const DEFAULT_MAX_DATA_FEE: U256 = uint!(1_000_000_000_000_000_U256);

/// The gas limit of an activation that can't be estimated. Only what is used is paid for.
pub(super) const ACTIVATION_GAS: u64 = 14_000_000;

impl<P: Provider<N>, N: Network> Program<P, N> {
    /// Starts a new, expired or outdated program; `None` when it runs already.
    ///
    /// # Errors
    /// [`Error::ActivationPaused`], [`Error::FeeTooLow`].
    pub async fn activate(&self, max_data_fee: U256) -> Result<Option<Receipt>> {
        let Some(ready) = self.activation(max_data_fee).await? else { return Ok(None) };
        match self.send_upkeep(ready, ARB_WASM).await {
            // That the node won't simulate an activation is not why this one failed.
            Err(Error::TransactionReverted { hash, cause: Some(cause) }) if !cause.is_refusal() => {
                Err(Error::TransactionReverted { hash, cause: None })
            }
            sent => sent.map(Some).map_err(|error| explain(error, decode)),
        }
    }

    /// What [`activate`](Self::activate) would send. It fails as that would.
    pub async fn plan_activate(&self, max_data_fee: U256) -> Result<Option<Planned>> {
        let Some(ready) = self.activation(max_data_fee).await? else { return Ok(None) };
        self.plan(Step::Activate, ready).await.map(Some)
    }

    /// Gives a running program a whole year again.
    ///
    /// # Errors
    /// [`Error::KeepaliveTooSoon`], [`Error::FeeTooLow`], [`Error::Inactive`],
    /// [`Error::InactiveBehindFront`].
    pub async fn keepalive(&self, max_data_fee: U256) -> Result<Receipt> {
        let ready = self.renewal(max_data_fee).await?;
        self.send_upkeep(ready, ARB_WASM).await.map_err(|error| explain(error, decode))
    }

    /// What [`keepalive`](Self::keepalive) would send. It fails as that would.
    pub async fn plan_keepalive(&self, max_data_fee: U256) -> Result<Planned> {
        self.plan(Step::Keepalive, self.renewal(max_data_fee).await?).await
    }

    pub(super) fn activation_request(&self, program: Address, fee: U256) -> N::TransactionRequest {
        self.node.tx_request(ARB_WASM, &ArbWasm::activateProgramCall { program }).with_value(fee)
    }

    async fn activation(&self, max_data_fee: U256) -> Result<Option<Ready<N>>> {
        let status = self.status().await?;
        if status.state == State::Active {
            return Ok(None);
        }
        if status.activation_paused {
            return Err(Error::ActivationPaused);
        }
        let request = self.activation_request(status.program, max_data_fee);
        let error = match self.ready(request.clone()).await {
            Ok(ready) => return Ok(Some(ready)),
            Err(error) => error,
        };
        match error.revert() {
            Some(ArbWasmErrors::ProgramUpToDate(_)) => Ok(None),
            // Newer nodes refuse to simulate an activation, and still mine a real one.
            None if error.is_from_node() => {
                let surcharge = self.activation_surcharge(self.node.head().await?).await?;
                let gas_limit = ACTIVATION_GAS.saturating_add(surcharge).min(MAX_TRANSACTION_GAS);
                Ok(Some(Ready { request, gas_limit }))
            }
            _ => Err(decode(error)),
        }
    }

    async fn renewal(&self, max_data_fee: U256) -> Result<Ready<N>> {
        let codehash = self.require_active().await?.code.hash();
        let request = self.node.tx_request(ARB_WASM, &ArbWasm::codehashKeepaliveCall { codehash });
        self.ready(request.with_value(max_data_fee)).await.map_err(decode)
    }
}

fn decode(error: Error) -> Error {
    match error.revert() {
        Some(ArbWasmErrors::ProgramInsufficientValue(e)) => {
            Error::FeeTooLow { offered: e.have, needed: e.want }
        }
        Some(ArbWasmErrors::ProgramKeepaliveTooSoon(e)) => {
            Error::KeepaliveTooSoon { age_seconds: e.ageInSeconds }
        }
        _ => error,
    }
}
