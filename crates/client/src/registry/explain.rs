//! Names the cause of a failed call. A stopped program, a missing function and a wrong address all
//! fail without a reason.

use alloy::{
    network::Network,
    primitives::{Address, B256},
    providers::Provider,
    sol_types::SolCall,
};

use super::Registry;
use crate::{
    Error, Result,
    abi::ISessionKeyRegistry::{self as abi, ISessionKeyRegistryCalls, ISessionKeyRegistryErrors},
    program::{Program, STANDARD},
    rpc,
};

type Selector = [u8; 4];

/// The functions of the Solidity contract.
const SOLIDITY_SELECTORS: [Selector; 4] = [
    abi::authorizationExpiryCall::SELECTOR,
    abi::loginCall::SELECTOR,
    abi::loginAndFundCall::SELECTOR,
    abi::revokeCall::SELECTOR,
];

/// The functions that every front answers without its program.
const FRONT_SELECTORS: [Selector; 5] = [
    abi::authorizationExpiryCall::SELECTOR,
    abi::authorizationExpiriesCall::SELECTOR,
    abi::isAuthorizedCall::SELECTOR,
    abi::requireAuthorizedCall::SELECTOR,
    abi::revokeCall::SELECTOR,
];

/// A call that every registry answers.
pub(crate) const ANY_EXPIRY: abi::authorizationExpiryCall = abi::authorizationExpiryCall {
    user: Address::ZERO,
    signer: Address::ZERO,
    permission: B256::ZERO,
};

impl<P: Provider<N>, N: Network> Registry<P, N> {
    /// The outcome of a call to this function, with the cause in place of a bare failure.
    pub(super) async fn explained<T>(
        &self,
        selector: Selector,
        outcome: rpc::Result<T>,
    ) -> Result<T> {
        match outcome.map_err(Error::from) {
            Ok(value) => Ok(value),
            Err(Error::TransactionReverted { hash, cause: Some(cause) }) => {
                let cause = Some(Box::new(self.explain(selector, *cause).await));
                Err(Error::TransactionReverted { hash, cause })
            }
            Err(error) => Err(self.explain(selector, error).await),
        }
    }

    /// A front cancels signed logins by itself, and the first release's program takes no notice.
    pub(super) async fn require_cancellation(&self) -> Result<()> {
        let address = self.address;
        if address != STANDARD.registry
            && Program::on(address, self.node.root()).is_first_release().await?
        {
            return Err(Error::MissingFunction { address, function: "cancelSignedLogins" });
        }
        Ok(())
    }

    async fn explain(&self, selector: Selector, error: Error) -> Error {
        if let Some(decoded) = error.revert::<ISessionKeyRegistryErrors>() {
            return decoded.into();
        }
        if !error.is_from_node() {
            return error;
        }
        let has_reason = matches!(&error, Error::Reverted { data } if !data.is_empty());
        // Boxed, or its state would be part of every call's.
        match Box::pin(self.diagnose(selector, error.is_refusal())).await {
            Ok(cause) => cause.unwrap_or(error),
            // The cause is not known, and trying again would find it.
            Err(failure) if failure.is_transient() && !has_reason => failure,
            Err(_) => error,
        }
    }

    /// `has_run` is false when the node refused the call for reasons of its own.
    async fn diagnose(&self, selector: Selector, has_run: bool) -> Result<Option<Error>> {
        let address = self.address;
        let program = Program::on(address, self.node.root());
        match program.require_active().await {
            Ok(_) | Err(Error::NotAProgram { .. } | Error::NoStylus) => {}
            Err(Error::InactiveBehindFront { .. }) if FRONT_SELECTORS.contains(&selector) => {
                return Ok(None);
            }
            Err(error @ (Error::Rpc(_) | Error::Behind { .. })) => return Err(error),
            Err(error) => return Ok(Some(error)),
        }
        if !self.answers(&ANY_EXPIRY).await? {
            return Ok(Some(Error::NotARegistry { address }));
        }
        let is_there = match selector {
            _ if !has_run || SOLIDITY_SELECTORS.contains(&selector) => true,
            // The one function that the first release lacks.
            abi::cancelSignedLoginsCall::SELECTOR => {
                self.answers(&abi::cancelSignedLoginsCall {}).await?
            }
            _ => self.answers(&abi::eip712DomainCall).await?,
        };
        let function = ISessionKeyRegistryCalls::name_by_selector(selector).filter(|_| !is_there);
        Ok(function.map(|function| Error::MissingFunction { address, function }))
    }

    /// Asks in the head block, where a node that has not seen the registry yet can't say no.
    async fn answers(&self, call: &impl SolCall) -> Result<bool> {
        if self.node.read(self.address, call).await.is_ok() {
            return Ok(true);
        }
        match self.node.read_at(self.address, call, self.node.head().await?).await {
            Ok(_) => Ok(true),
            Err(error) if error.is_refusal() => Ok(false),
            Err(error) => Err(error.into()),
        }
    }
}
