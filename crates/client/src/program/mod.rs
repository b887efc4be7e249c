//! Deploying a Stylus program and keeping it running.

mod code;
mod precompiles;
mod status;

use std::time::Duration;

use alloy::{
    network::{Ethereum, Network, TransactionBuilder},
    primitives::{Address, U256},
    providers::Provider,
    uint,
};
pub use code::Code;
use precompiles::{
    ARB_WASM, ARB_WASM_CACHE, ArbWasm, ArbWasm::ArbWasmErrors, ArbWasmCache, CacheManager,
};
pub use status::{State, Status};

use crate::{
    Error, Options, Receipt, Result,
    node::{MAX_TRANSACTION_GAS, Node},
};

/// 0.001 ETH, about ten times the registry's usual data fee. The chain returns what it does not take.
pub const DEFAULT_MAX_DATA_FEE: U256 = uint!(1_000_000_000_000_000_U256);

/// The gas limit of an activation that can't be estimated. Only what is used is paid for.
const ACTIVATION_GAS: u64 = 14_000_000;

/// A Stylus program at an address. Anyone may activate it, keep it alive or bid to cache it.
#[derive(Clone, Debug)]
pub struct Program<P, N = Ethereum> {
    address: Address,
    node: Node<P, N>,
}

impl<P: Provider<N>, N: Network> Program<P, N> {
    /// Asks the node nothing yet.
    pub fn new(address: Address, provider: P) -> Self {
        Self { address, node: Node::new(provider) }
    }

    /// Puts the code on chain. It runs once [`activate`](Self::activate) has succeeded too.
    ///
    /// # Errors
    /// [`Error::NoStylus`] or [`Error::ActivationPaused`], before anything is spent on code that
    /// could not run. [`Error::Unconfirmed`] after `receipt_timeout`, which the program keeps.
    pub async fn deploy(
        provider: P,
        code: &Code,
        receipt_timeout: Duration,
    ) -> Result<(Self, Receipt)> {
        let mut program = Self::new(Address::ZERO, provider).with_receipt_timeout(receipt_timeout);
        program.needs_activation(code).await?;
        let request = N::TransactionRequest::default().with_deploy_code(code.init_code());
        let receipt = program.node.send(request).await?;
        program.address =
            receipt.created.ok_or(Error::BadAnswer { request: "eth_getTransactionReceipt" })?;
        Ok((program, receipt))
    }

    /// How long to wait for a receipt before [`Error::Unconfirmed`]. The default is two minutes.
    pub fn with_receipt_timeout(mut self, timeout: Duration) -> Self {
        self.node.options.receipt_timeout = timeout;
        self
    }

    /// Replaces all the options, the receipt timeout too.
    pub fn with_options(mut self, options: Options) -> Self {
        self.node.options = options;
        self
    }

    /// The program's address.
    pub fn address(&self) -> Address {
        self.address
    }

    /// Starts a new, expired or outdated program; `None` when it runs already.
    ///
    /// # Errors
    /// [`Error::ActivationPaused`], [`Error::FeeTooLow`].
    pub async fn activate(&self, max_data_fee: U256) -> Result<Option<Receipt>> {
        if !self.needs_activation(&self.code().await?).await? {
            return Ok(None);
        }
        let call = ArbWasm::activateProgramCall { program: self.address };
        let request = self.node.request(ARB_WASM, &call).with_value(max_data_fee);
        let gas_limit = match self.node.gas_limit(&request).await {
            Ok(gas) => gas,
            Err(error) => match error.revert() {
                Some(ArbWasmErrors::ProgramUpToDate(_)) => return Ok(None),
                // Newer nodes refuse to simulate an activation, and still mine a real one.
                None if error.is_from_node() => {
                    let gas = ACTIVATION_GAS.saturating_add(self.activation_surcharge().await?);
                    gas.min(MAX_TRANSACTION_GAS)
                }
                _ => return Err(decode(error)),
            },
        };
        self.node.send_with_gas(request, gas_limit).await.map(Some).map_err(decode)
    }

    /// Gives a running program a whole year again.
    ///
    /// # Errors
    /// [`Error::KeepaliveTooSoon`], [`Error::Inactive`], [`Error::FeeTooLow`].
    pub async fn keepalive(&self, max_data_fee: U256) -> Result<Receipt> {
        let call = ArbWasm::codehashKeepaliveCall { codehash: self.require_active().await? };
        let request = self.node.request(ARB_WASM, &call).with_value(max_data_fee);
        self.node.send(request).await.map_err(decode)
    }

    /// Puts the program in the chain's cache; `None` when it is there already. The chain's owner
    /// does so for nothing, and anyone else pays the cache manager `bid` wei.
    ///
    /// # Errors
    /// [`Error::BidTooLow`], [`Error::NoCacheManager`], [`Error::Inactive`].
    pub async fn cache(&self, bid: U256) -> Result<Option<Receipt>> {
        let is_cached =
            ArbWasmCache::codehashIsCachedCall { codehash: self.require_active().await? };
        if self.node.read(ARB_WASM_CACHE, &is_cached).await? {
            return Ok(None);
        }
        let call = ArbWasmCache::cacheProgramCall { program: self.address };
        let as_owner = self.node.request(ARB_WASM_CACHE, &call);
        let receipt = match self.node.gas_limit(&as_owner).await {
            Ok(gas) => self.node.send_with_gas(as_owner, gas).await?,
            Err(error) if error.is_from_node() => self.place_bid(bid).await?,
            Err(error) => return Err(error),
        };
        Ok(Some(receipt))
    }

    async fn place_bid(&self, bid: U256) -> Result<Receipt> {
        let program = self.address;
        let managers = self.node.read(ARB_WASM_CACHE, &ArbWasmCache::allCacheManagersCall).await?;
        let manager = *managers.last().ok_or(Error::NoCacheManager)?;
        let minimum =
            U256::from(self.node.read(manager, &CacheManager::getMinBidCall { program }).await?);
        if bid < minimum {
            return Err(Error::BidTooLow { minimum });
        }
        let request = self.node.request(manager, &CacheManager::placeBidCall { program });
        self.node.send(request.with_value(bid)).await
    }

    /// Fails when the code needs an activation that the chain would refuse.
    async fn needs_activation(&self, code: &Code) -> Result<bool> {
        let is_needed = self.state_of(code.hash()).await? != State::Active;
        if is_needed && self.is_activation_paused().await? {
            return Err(Error::ActivationPaused);
        }
        Ok(is_needed)
    }
}

fn decode(error: Error) -> Error {
    if let Error::TransactionReverted { hash, cause } = error {
        let cause = cause.map(|cause| Box::new(decode(*cause)));
        return Error::TransactionReverted { hash, cause };
    }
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
