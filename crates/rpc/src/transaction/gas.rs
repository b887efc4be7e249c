//! How much gas a transaction needs.

use alloy::{
    network::{Network, TransactionBuilder},
    primitives::{Address, address},
    providers::Provider,
    sol,
};

use crate::{Error, Node, Result, call::at_present};

/// The most that a transaction may execute on Arbitrum's public chains. The gas that pays for the
/// parent chain comes on top, and is part of an estimate.
pub const MAX_TRANSACTION_GAS: u64 = 32_000_000;
/// Below this, an estimate is cheap to make twice and a limit fits any block.
const SMALL: u64 = 500_000;
const NODE_INTERFACE: Address = address!("0x00000000000000000000000000000000000000c8");

sol! {
    function gasEstimateL1Component(address to, bool isCreation, bytes data) returns (uint64);
}

impl<P: Provider<N>, N: Network> Node<P, N> {
    /// The gas limit to send a request with. It fails as the transaction would.
    pub async fn gas_limit(&self, request: &N::TransactionRequest) -> Result<u64> {
        match self.gas_and_limit(request).await {
            Ok((_, limit)) => Ok(limit),
            Err(error) => Err(self.detail_funds(error, request, 0).await),
        }
    }

    /// The node's estimate. On old state a revocation has less to clear, and would run out of gas,
    /// so a small one is made again in the head block.
    pub async fn estimate(&self, request: &N::TransactionRequest) -> Result<u64> {
        let request = self.with_sender(request.clone());
        let estimate = |block| self.provider.estimate_gas(request.clone()).block(block);
        let gas = at_present(|block| self.ask(move || estimate(block))).await?;
        if gas >= SMALL {
            return Ok(gas);
        }
        let head = self.claimed_head().await?;
        match self.ask(|| estimate(head.into())).await {
            Err(error) if error.is_transient() => Err(error),
            in_head => Ok(gas.max(in_head.unwrap_or(0))),
        }
    }

    /// The part of a request's estimate that pays for the parent chain; 0 on a chain without one.
    pub async fn l1_gas(&self, request: &N::TransactionRequest) -> Result<u64> {
        let call = gasEstimateL1ComponentCall {
            to: request.to().unwrap_or_default(),
            isCreation: request.to().is_none(),
            data: request.input().cloned().unwrap_or_default(),
        };
        match self.read(NODE_INTERFACE, &call).await {
            Err(error) if error.is_from_node() => Ok(0),
            gas => gas,
        }
    }

    /// Whether a request with this estimate executes within so much gas, L1's part aside.
    pub async fn executes_within(
        &self,
        request: &N::TransactionRequest,
        estimate: u64,
        gas: u64,
    ) -> Result<bool> {
        if estimate <= gas {
            return Ok(true);
        }
        match self.l1_gas(request).await? {
            // Nitro takes L1's part off a call's limit too, so this errs toward no.
            0 => match self.simulate(&request.clone().with_gas_limit(gas)).await {
                Err(error) if error.is_from_node() => Ok(false),
                outcome => outcome.map(|()| true),
            },
            l1_gas => Ok(estimate.saturating_sub(l1_gas) <= gas),
        }
    }

    /// The estimate and a fifth, as state may move on, within what the chain takes.
    pub async fn with_margin(&self, gas: u64) -> Result<u64> {
        let limit = gas.saturating_add(gas / 5);
        if limit < SMALL {
            return Ok(limit);
        }
        let mut most = self.latest().await?.gas_limit;
        if gas <= MAX_TRANSACTION_GAS / 10 * 9 {
            most = most.min(MAX_TRANSACTION_GAS);
        }
        Ok(limit.min(most).max(gas))
    }

    /// Fails as the request would with this limit. A proxy whose callee runs out of gas can only
    /// revert, so the limit is blamed when the request works without it.
    pub(super) async fn simulate_with_limit(
        &self,
        request: &N::TransactionRequest,
        limit: u64,
    ) -> Result<()> {
        match self.simulate(&request.clone().with_gas_limit(limit)).await {
            Err(error) if error.is_from_node() => self.simulate(request).await?,
            outcome => return outcome,
        }
        Err(Error::OutOfGas { limit })
    }

    async fn simulate(&self, request: &N::TransactionRequest) -> Result<()> {
        let request = self.with_sender(request.clone());
        let call = |block| self.provider.call(request.clone()).block(block);
        at_present(|block| self.ask(move || call(block))).await.map(drop)
    }

    pub(super) async fn gas_and_limit(
        &self,
        request: &N::TransactionRequest,
    ) -> Result<(u64, u64)> {
        if let Some(limit) = self.options.gas_limit {
            // A limit is given where estimates fail, but nobody wants to pay for a sure failure.
            return match self.simulate_with_limit(request, limit).await {
                Err(Error::TooMuchGas) | Ok(()) => Ok((limit, limit)),
                Err(error) => Err(error),
            };
        }
        let gas = self.estimate(request).await?;
        if !self.executes_within(request, gas, MAX_TRANSACTION_GAS).await? {
            return Err(Error::TooMuchGas);
        }
        Ok((gas, self.with_margin(gas).await?))
    }
}
