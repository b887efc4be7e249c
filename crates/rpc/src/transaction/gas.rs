//! What a transaction needs: its gas limit, its price and the sender's ether.

use alloy::{
    eips::BlockId,
    network::{Network, TransactionBuilder},
    primitives::{Address, U256, address},
    providers::Provider,
    sol,
};
use futures_util::future::try_join3;

use crate::{Error, Node, Result};

/// The most that a transaction may execute on Arbitrum's public chains. The gas that pays for the
/// parent chain comes on top, and is part of an estimate.
pub const MAX_TRANSACTION_GAS: u64 = 32_000_000;
/// Below this, an estimate is cheap to make twice and a limit fits any block.
const SMALL: u64 = 500_000;
const NODE_INTERFACE: Address = address!("0x00000000000000000000000000000000000000c8");

sol! {
    function gasEstimateL1Component(address to, bool isCreation, bytes data) returns (uint64);
}

/// What a transaction would cost. Amounts are in wei.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cost {
    /// Who would pay; the zero address when that is not known.
    pub sender: Address,
    /// The node's estimate.
    pub gas: u64,
    /// The limit that it would be sent with.
    pub gas_limit: u64,
    /// The most that it would offer for a unit of gas.
    pub gas_price: u128,
    /// The likely fee: the estimate at the present price.
    pub fee: U256,
    /// What the sender must have: the limit at the highest price, and the value.
    pub need: U256,
    /// What the sender has.
    pub balance: U256,
}

impl<P: Provider<N>, N: Network> Node<P, N> {
    /// The gas limit to send a request with. It fails as the transaction would.
    pub async fn gas_limit(&self, request: &N::TransactionRequest) -> Result<u64> {
        match self.gas_and_limit(request).await {
            Ok((_, limit)) => Ok(limit),
            Err(error) => Err(self.detail_funds(error, request, 0).await),
        }
    }

    /// What a request would cost. A lack of ether is no error here: compare `need` and `balance`.
    pub async fn cost(&self, request: &N::TransactionRequest) -> Result<Cost> {
        let (gas, gas_limit) = match self.gas_and_limit(request).await {
            // A node won't simulate a value that the sender lacks.
            Err(Error::InsufficientFunds) => {
                match self.gas_and_limit(&request.clone().with_value(U256::ZERO)).await {
                    Err(error) if !error.is_transient() => (0, 0),
                    gas => gas?,
                }
            }
            gas => gas?,
        };
        self.cost_of(request, gas, gas_limit).await
    }

    pub(super) async fn cost_of(
        &self,
        request: &N::TransactionRequest,
        gas: u64,
        gas_limit: u64,
    ) -> Result<Cost> {
        let sender = self.sender_of(request).await?.unwrap_or_default();
        let (present_price, fees, balance) =
            try_join3(self.gas_price(), self.fees(), self.balance(sender)).await?;
        let gas_price =
            self.options.gas_price.or(fees.map(|(most, _)| most)).unwrap_or(present_price);
        let most = U256::from(gas_limit) * U256::from(gas_price);
        Ok(Cost {
            sender,
            gas,
            gas_limit,
            gas_price,
            fee: U256::from(gas) * U256::from(present_price.min(gas_price)),
            need: most.saturating_add(request.value().unwrap_or_default()),
            balance,
        })
    }

    /// Adds the amounts to a lack of funds, where the options ask for them.
    pub(super) async fn detail_funds(
        &self,
        error: Error,
        request: &N::TransactionRequest,
        gas_limit: u64,
    ) -> Error {
        if !self.options.detailed_funds || !matches!(error, Error::InsufficientFunds) {
            return error;
        }
        let cost = match gas_limit {
            0 => self.cost(request).await,
            _ => self.cost_of(request, gas_limit, gas_limit).await,
        };
        match cost {
            Ok(Cost { sender, balance, need, .. }) if balance < need => {
                Error::LacksFunds { address: sender, balance, need }
            }
            _ => error,
        }
    }

    /// The request with the price of the options, if they have one.
    pub(super) async fn priced(
        &self,
        request: N::TransactionRequest,
    ) -> Result<N::TransactionRequest> {
        let Some(price) = self.options.gas_price else { return Ok(request) };
        Ok(match self.fees().await? {
            Some((_, tip)) => {
                request.with_max_fee_per_gas(price).with_max_priority_fee_per_gas(tip.min(price))
            }
            None => request.with_gas_price(price),
        })
    }

    /// The node's estimate. On old state a revocation has less to clear, and would run out of gas,
    /// so a small one is made again in the head block.
    pub async fn estimate(&self, request: &N::TransactionRequest) -> Result<u64> {
        let request = self.with_sender(request.clone());
        let estimate = |block| self.provider.estimate_gas(request.clone()).block(block);
        let gas = self.ask(|| estimate(BlockId::pending())).await?;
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
        self.ask(|| self.provider.call(request.clone())).await.map(drop)
    }

    async fn gas_and_limit(&self, request: &N::TransactionRequest) -> Result<(u64, u64)> {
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

    /// The highest price and the tip; `None` on a chain without EIP-1559.
    async fn fees(&self) -> Result<Option<(u128, u128)>> {
        match self.ask(|| self.provider.estimate_eip1559_fees()).await {
            Ok(fees) => Ok(Some((fees.max_fee_per_gas, fees.max_priority_fee_per_gas))),
            Err(error) if error.is_transient() => Err(error),
            Err(_) => Ok(None),
        }
    }
}
