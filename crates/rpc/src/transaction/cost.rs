//! The price of a transaction, and whether its sender can pay it.

use alloy::{
    network::{Network, TransactionBuilder},
    primitives::{Address, U256},
    providers::Provider,
};
use futures_util::future::try_join3;

use crate::{Error, Node, Result};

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

    /// The highest price and the tip; `None` on a chain without EIP-1559.
    async fn fees(&self) -> Result<Option<(u128, u128)>> {
        match self.ask(|| self.provider.estimate_eip1559_fees()).await {
            Ok(fees) => Ok(Some((fees.max_fee_per_gas, fees.max_priority_fee_per_gas))),
            Err(error) if error.is_transient() => Err(error),
            Err(_) => Ok(None),
        }
    }
}
