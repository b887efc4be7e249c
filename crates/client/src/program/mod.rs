//! Deploying a Stylus program and keeping it running.
//!
//! [`StandardDeployment`] puts this release at the [`STANDARD`] addresses. [`Deployment`] makes a
//! registry at a new address, with or without a [`Front`]. [`Program`] has the
//! [status](Program::status) and the upkeep of one that exists.

mod cache;
mod code;
mod deployment;
mod front;
mod lifetime;
mod locate;
mod precompiles;
mod release;
mod status;
mod step;

use std::time::Duration;

use alloy::{
    network::{Ethereum, Network},
    primitives::Address,
    providers::Provider,
};
pub use code::Code;
pub use deployment::{Deployment, StandardDeployment};
pub use front::Front;
pub use lifetime::DEFAULT_MAX_DATA_FEE;
pub use release::{Release, STANDARD, Standard};
pub use status::{State, Status};
pub use step::{Planned, Step};

use crate::{Options, Receipt, Result, rpc::Node};

/// A Stylus program at an address, or behind the front at that address. Anyone may activate it,
/// keep it alive or bid to cache it.
#[derive(Clone, Debug)]
pub struct Program<P, N = Ethereum> {
    address: Address,
    node: Node<P, N>,
}

impl<P: Provider<N>, N: Network> Program<P, N> {
    /// Asks the node nothing yet.
    pub fn new(address: Address, provider: P) -> Self {
        Self::on(address, Node::new(provider))
    }

    pub(crate) fn on(address: Address, node: Node<P, N>) -> Self {
        Self { address, node }
    }

    /// Puts the code on chain. It runs once [`activate`](Self::activate) has succeeded too.
    ///
    /// # Errors
    /// [`NoStylus`](crate::Error::NoStylus) or [`ActivationPaused`](crate::Error::ActivationPaused),
    /// before anything is spent on code that could not run.
    /// [`Unconfirmed`](crate::Error::Unconfirmed) after `receipt_timeout`, which the program keeps.
    pub async fn deploy(
        provider: P,
        code: &Code,
        receipt_timeout: Duration,
    ) -> Result<(Self, Receipt)> {
        let mut program = Self::new(Address::ZERO, provider).with_receipt_timeout(receipt_timeout);
        program.would_need_activation(code).await?;
        let ready = program.ready(step::creation::<N>(code.init_code())).await?;
        let (address, receipt) = program.create(ready).await?;
        program.address = address;
        Ok((program, receipt))
    }

    /// How long to wait for a receipt before [`Unconfirmed`](crate::Error::Unconfirmed). The
    /// default is two minutes.
    pub fn with_receipt_timeout(mut self, timeout: Duration) -> Self {
        self.node.options.receipt_timeout = timeout;
        self
    }

    /// Replaces all the options, the receipt's timeout too.
    pub fn with_options(mut self, options: Options) -> Self {
        self.node.options = options;
        self
    }

    /// The address that it was made with: the program's, or the front's.
    pub fn address(&self) -> Address {
        self.address
    }
}
