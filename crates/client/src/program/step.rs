//! The transactions of deployment and upkeep, before they are sent.

use std::fmt;

use alloy::{
    network::{Network, TransactionBuilder},
    primitives::{Address, U256},
    providers::Provider,
    sol_types::SolError,
};

use super::{Program, front::ProgramHasNoCode, precompiles::ArbWasm::ProgramNotWasm};
use crate::{Error, Receipt, Result};

/// What a transaction does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each has its text below")]
pub enum Step {
    CreateProgram,
    Activate,
    CreateFront,
    Keepalive,
    Cache,
    CreateNames,
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::CreateProgram => "create the program",
            Self::Activate => "activate the program",
            Self::CreateFront => "create the front",
            Self::CreateNames => "create the contract of permission names",
            Self::Keepalive => "keep the program alive",
            Self::Cache => "cache the program",
        })
    }
}

/// A transaction that would be sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Planned {
    /// What it does.
    pub step: Step,
    /// The node's estimate, or the gas limit where the node gives none.
    pub gas: u64,
    /// The wei sent with it. Of a data fee, the chain returns what it does not take.
    pub value: U256,
}

/// A transaction that is expected to succeed.
pub(super) struct Ready<N: Network> {
    pub(super) request: N::TransactionRequest,
    pub(super) gas_limit: u64,
}

impl<P: Provider<N>, N: Network> Program<P, N> {
    pub(super) async fn ready(&self, request: N::TransactionRequest) -> Result<Ready<N>> {
        // What this calls is known to exist, so a node that misses it is behind.
        let gas_limit = self.node.retry(|| async {
            match self.node.gas_limit(&request).await.map_err(Error::from) {
                Err(error) if finds_no_program(&error) => {
                    Err(Error::Behind { needed: self.node.head().await? })
                }
                other => other,
            }
        });
        Ok(Ready { gas_limit: gas_limit.await?, request })
    }

    pub(super) async fn plan(&self, step: Step, ready: Ready<N>) -> Result<Planned> {
        let gas = match self.node.estimate(&ready.request).await {
            Err(error) if error.is_from_node() => ready.gas_limit,
            gas => gas?,
        };
        Ok(Planned { step, gas, value: ready.request.value().unwrap_or_default() })
    }

    pub(super) async fn send(&self, ready: Ready<N>) -> Result<Receipt> {
        Ok(self.node.send_with_gas(ready.request, ready.gas_limit).await?.into())
    }

    /// A precompile logs all upkeep that it does. A wallet's transaction can succeed without any.
    pub(super) async fn send_upkeep(
        &self,
        ready: Ready<N>,
        precompile: Address,
    ) -> Result<Receipt> {
        let mined = self.node.send_with_gas(ready.request, ready.gas_limit).await?;
        if !mined.logs.iter().any(|log| log.address() == precompile) {
            return Err(Error::NoEffect { hash: mined.hash });
        }
        Ok(mined.into())
    }

    pub(super) async fn create(&self, ready: Ready<N>) -> Result<(Address, Receipt)> {
        let receipt = self.send(ready).await?;
        let created =
            receipt.created.ok_or(Error::BadAnswer { request: "eth_getTransactionReceipt" });
        Ok((created?, receipt))
    }
}

pub(super) fn creation<N: Network>(init_code: Vec<u8>) -> N::TransactionRequest {
    N::TransactionRequest::default().with_deploy_code(init_code)
}

/// Applies `decode` to an error, or to the cause of a transaction that reverted.
pub(super) fn explain(error: Error, decode: impl Fn(Error) -> Error) -> Error {
    match error {
        Error::TransactionReverted { hash, cause } => {
            Error::TransactionReverted { hash, cause: cause.map(|cause| Box::new(decode(*cause))) }
        }
        other => decode(other),
    }
}

fn finds_no_program(error: &Error) -> bool {
    let selectors = [ProgramNotWasm::SELECTOR, ProgramHasNoCode::SELECTOR];
    matches!(error, Error::Reverted { data } if selectors.iter().any(|one| data.starts_with(one)))
}
