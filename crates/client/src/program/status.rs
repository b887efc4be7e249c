//! Whether a program runs, and for how long.

use std::fmt;

use alloy::{network::Network, primitives::B256, providers::Provider};

use super::{
    Code, Program,
    precompiles::{ARB_WASM, ARB_WASM_CACHE, ArbWasm, ArbWasm::ArbWasmErrors, ArbWasmCache},
};
use crate::{Error, Result};

/// A chain pauses activation by asking more gas for it than a transaction can have.
const PAUSED_ACTIVATION_GAS: u64 = 30_000_000;

/// Whether a program runs. In every state but the first, calls fail and storage is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum State {
    /// It runs.
    Active,
    /// It has never been activated.
    NotActivated,
    /// Its year ran out without a keepalive.
    Expired,
    /// The chain has moved to a newer Stylus version.
    Outdated {
        /// The version that it was activated for.
        version: u16,
    },
}

/// Completes "the program ...".
impl fmt::Display for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Active => f.write_str("is active"),
            Self::NotActivated => f.write_str("is not activated"),
            Self::Expired => f.write_str("has expired"),
            Self::Outdated { version } => {
                write!(f, "is outdated (activated for Stylus version {version})")
            }
        }
    }
}

/// All that an operator needs to know about a program.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Status {
    /// Whether it runs.
    pub state: State,
    /// Seconds until it expires; 0 unless it is active.
    pub seconds_left: u64,
    /// The chain's Stylus version, which is that of an active program too.
    pub stylus_version: u16,
    /// Whether it is in the chain's cache, where calls cost less.
    pub cached: bool,
    /// Whether the chain refuses all activations.
    pub activation_paused: bool,
    /// What is deployed.
    pub code: Code,
}

impl<P: Provider<N>, N: Network> Program<P, N> {
    /// Asks the chain about the program.
    ///
    /// # Errors
    /// [`Error::NoContract`], or [`Error::NotAProgram`] for EVM code.
    pub async fn status(&self) -> Result<Status> {
        let code = self.code().await?;
        let codehash = code.hash();
        let state = self.state_of(codehash).await?;
        let time_left = ArbWasm::programTimeLeftCall { program: self.address };
        let is_cached = ArbWasmCache::codehashIsCachedCall { codehash };
        Ok(Status {
            state,
            seconds_left: match state {
                State::Active => self.node.read(ARB_WASM, &time_left).await?,
                _ => 0,
            },
            stylus_version: self.node.read(ARB_WASM, &ArbWasm::stylusVersionCall).await?,
            cached: self.node.read(ARB_WASM_CACHE, &is_cached).await?,
            activation_paused: self.is_activation_paused().await?,
            code,
        })
    }

    /// Returns the code hash of a program that runs.
    pub(crate) async fn require_active(&self) -> Result<B256> {
        let codehash = self.code().await?.hash();
        match self.state_of(codehash).await? {
            State::Active => Ok(codehash),
            state => Err(Error::Inactive {
                address: self.address,
                state,
                activation_paused: self.is_activation_paused().await?,
            }),
        }
    }

    pub(super) async fn code(&self) -> Result<Code> {
        let address = self.address;
        let code = self.node.provider.get_code_at(address).await?;
        if code.is_empty() {
            return Err(Error::NoContract { address });
        }
        Code::from_account(code).ok_or(Error::NotAProgram { address })
    }

    pub(super) async fn state_of(&self, codehash: B256) -> Result<State> {
        let call = ArbWasm::codehashVersionCall { codehash };
        let Err(error) = self.node.read(ARB_WASM, &call).await else {
            return Ok(State::Active);
        };
        match error.revert() {
            Some(ArbWasmErrors::ProgramNotActivated(_)) => Ok(State::NotActivated),
            Some(ArbWasmErrors::ProgramExpired(_)) => Ok(State::Expired),
            Some(ArbWasmErrors::ProgramNeedsUpgrade(e)) => {
                Ok(State::Outdated { version: e.version })
            }
            _ if error.is_refusal() => Err(Error::NoStylus),
            _ => Err(error),
        }
    }

    pub(super) async fn is_activation_paused(&self) -> Result<bool> {
        Ok(self.activation_surcharge().await? > PAUSED_ACTIVATION_GAS)
    }

    /// The gas that the chain's owner adds to each activation. Older chains have no such setting.
    pub(super) async fn activation_surcharge(&self) -> Result<u64> {
        match self.node.read(ARB_WASM, &ArbWasm::activationGasCall).await {
            Err(error) if error.is_refusal() => Ok(0),
            other => other,
        }
    }
}
