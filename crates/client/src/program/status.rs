//! Whether a program runs, and for how long.

use std::fmt;

use alloy::{
    network::Network,
    primitives::{Address, B256},
    providers::Provider,
};
use futures_util::{TryFutureExt, try_join};

use super::{
    Code, Front, Program,
    locate::Located,
    precompiles::{ARB_WASM, ARB_WASM_CACHE, ArbWasm, ArbWasm::ArbWasmErrors, ArbWasmCache},
};
use crate::{Error, Result, rpc};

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
    /// The program's code.
    pub code: Code,
    /// The program's own address.
    pub program: Address,
    /// The front, where that is the address that was asked about.
    pub front: Option<Front>,
}

impl Status {
    /// The error that explains a stopped program; `None` while it runs.
    pub fn stoppage(&self) -> Option<Error> {
        let Self { state, activation_paused, program, .. } = *self;
        (state != State::Active).then(|| match self.front {
            Some(Front { address: front, answers_checks: true, .. }) => {
                Error::InactiveBehindFront { front, program, state, activation_paused }
            }
            _ => Error::Inactive { address: program, state, activation_paused },
        })
    }
}

impl<P: Provider<N>, N: Network> Program<P, N> {
    /// Asks the chain about the program.
    ///
    /// # Errors
    /// [`Error::NoContract`], or [`Error::NotAProgram`] for EVM code that is not a front.
    pub async fn status(&self) -> Result<Status> {
        let status = self.node.retry(|| async { self.status_at(self.node.head().await?).await });
        rpc::within(self.node.options.timeout, status).await
    }

    /// The status of a program that runs.
    pub(crate) async fn require_active(&self) -> Result<Status> {
        let status = self.status().await?;
        status.stoppage().map_or(Ok(status), Err)
    }

    /// All is read in one block, so that nodes with different heads can't contradict each other.
    async fn status_at(&self, block: u64) -> Result<Status> {
        let Located { program, code, front } = self.locate(block).await?;
        let codehash = code.hash();
        let (state, seconds_left) = match self.state_of(codehash, block).await? {
            State::Active => match self.seconds_left(program, block).await? {
                Some(seconds) => (State::Active, seconds),
                None => (State::Expired, 0),
            },
            stopped => (stopped, 0),
        };
        let is_cached = ArbWasmCache::codehashIsCachedCall { codehash };
        let (stylus_version, cached, activation_paused) = try_join!(
            self.node.read_at(ARB_WASM, &ArbWasm::stylusVersionCall, block).err_into(),
            self.node.read_at(ARB_WASM_CACHE, &is_cached, block).err_into(),
            self.is_activation_paused(block),
        )?;
        Ok(Status {
            state,
            seconds_left,
            stylus_version,
            cached,
            activation_paused,
            code,
            program,
            front,
        })
    }

    /// `None` when the year has run out since the block, which on an idle chain may be old.
    async fn seconds_left(&self, program: Address, block: u64) -> Result<Option<u64>> {
        let time_left = ArbWasm::programTimeLeftCall { program };
        let answers = try_join!(
            self.node.read_at(ARB_WASM, &time_left, block),
            self.node.block(block.into()),
            self.node.likely_time(),
        );
        let (left_then, header, now) = answers.map_err(|error| match error.revert() {
            // Its code is active in this block, so the answer is from an older one.
            Some(ArbWasmErrors::ProgramNotActivated(_)) => Error::Behind { needed: block },
            _ => error.into(),
        })?;
        let then = header.ok_or(Error::Behind { needed: block })?.timestamp;
        Ok(left_then.checked_sub(now.saturating_sub(then)))
    }

    async fn state_of(&self, codehash: B256, block: u64) -> Result<State> {
        state(self.node.read_at(ARB_WASM, &ArbWasm::codehashVersionCall { codehash }, block).await)
    }

    /// Whether code that is not deployed yet would need an activation.
    ///
    /// # Errors
    /// [`Error::NoStylus`], or [`Error::ActivationPaused`] when it could not get one.
    pub(super) async fn would_need_activation(&self, code: &Code) -> Result<bool> {
        let call = ArbWasm::codehashVersionCall { codehash: code.hash() };
        if state(self.node.read(ARB_WASM, &call).await)? == State::Active {
            return Ok(false);
        }
        if self.is_activation_paused(self.node.head().await?).await? {
            return Err(Error::ActivationPaused);
        }
        Ok(true)
    }

    async fn is_activation_paused(&self, block: u64) -> Result<bool> {
        Ok(self.activation_surcharge(block).await? > PAUSED_ACTIVATION_GAS)
    }

    /// The gas that the chain's owner adds to each activation. Older chains have no such setting.
    pub(super) async fn activation_surcharge(&self, block: u64) -> Result<u64> {
        match self.node.read_at(ARB_WASM, &ArbWasm::activationGasCall, block).await {
            Err(error) if error.is_refusal() => Ok(0),
            other => Ok(other?),
        }
    }
}

/// Reads the answer to `codehashVersion`.
fn state(version: rpc::Result<u16>) -> Result<State> {
    let Err(error) = version else { return Ok(State::Active) };
    match error.revert() {
        Some(ArbWasmErrors::ProgramNotActivated(_)) => Ok(State::NotActivated),
        Some(ArbWasmErrors::ProgramExpired(_)) => Ok(State::Expired),
        Some(ArbWasmErrors::ProgramNeedsUpgrade(e)) => Ok(State::Outdated { version: e.version }),
        _ if error.is_refusal() => Err(Error::NoStylus),
        _ => Err(error.into()),
    }
}
