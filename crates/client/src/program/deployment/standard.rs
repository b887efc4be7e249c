//! This release at its standard addresses. They do not depend on the sender, so the chain itself
//! shows which steps remain.

use alloy::{
    network::{Ethereum, Network, TransactionBuilder},
    primitives::{Address, U256},
    providers::Provider,
};

use super::{Deployment, plan::CONTRACT_GAS};
use crate::{
    Error, Options, Receipt, Registry, Result,
    program::{
        Code, Planned, STANDARD, Step, front, lifetime::ACTIVATION_GAS, release::NAMES, step::Ready,
    },
};

/// Creates the program, its front and the contract of permission names through the CREATE2
/// deployer, at the [`STANDARD`] addresses. It sends only what the chain lacks, so anyone may run
/// it at any time, and again after an error.
#[derive(Debug)]
pub struct StandardDeployment<P, N = Ethereum>(Deployment<P, N>);

/// One of the three contracts.
struct Contract {
    step: Step,
    address: Address,
    init_code: Vec<u8>,
}

impl<P: Provider<N>, N: Network> StandardDeployment<P, N> {
    /// `sender` is the provider's account that pays. Asks the node nothing yet.
    pub fn new(provider: P, sender: Address) -> Self {
        let mut deployment = Deployment::new(provider, sender, Code::released());
        deployment.program.address = STANDARD.program;
        Self(deployment)
    }

    /// As [`Deployment::with_max_data_fee`].
    pub fn with_max_data_fee(self, wei: U256) -> Self {
        Self(self.0.with_max_data_fee(wei))
    }

    /// As [`Deployment::with_options`].
    pub fn with_options(self, options: Options) -> Self {
        Self(self.0.with_options(options))
    }

    /// Sends what remains, checks the registry and returns its address. `on_step` gets each
    /// transaction once it is mined, with the address that it created or activated.
    ///
    /// # Errors
    /// [`Error::NoStylus`], [`Error::ActivationPaused`] and [`Error::NoDeployer`], before anything
    /// is spent. [`Error::FeeTooLow`].
    pub async fn finish(
        &self,
        mut on_step: impl FnMut(Step, Address, &Receipt),
    ) -> Result<Address> {
        let Deployment { program, code, max_data_fee, .. } = &self.0;
        program.would_need_activation(code).await?;
        for contract in Contract::all() {
            if let Some(receipt) = self.create(&contract).await? {
                on_step(contract.step, contract.address, &receipt);
            }
            if contract.step == Step::CreateProgram {
                self.0.await_status(STANDARD.program, false).await?;
                if let Some(receipt) = program.activate(*max_data_fee).await? {
                    on_step(Step::Activate, STANDARD.program, &receipt);
                }
            }
        }
        self.0.check(STANDARD.registry).await.map(|()| STANDARD.registry)
    }

    /// What [`finish`](Self::finish) would send. It fails as that would.
    pub async fn plan(&self) -> Result<Vec<Planned>> {
        let Deployment { program, code, max_data_fee, .. } = &self.0;
        let needs_activation = program.would_need_activation(code).await?;
        let ([first, others @ ..], mut steps) = (Contract::all(), Vec::new());
        if let Some(ready) = self.ready(&first).await? {
            steps.push(program.plan(first.step, ready).await?);
            if needs_activation {
                let request = program.activation_request(STANDARD.program, *max_data_fee);
                steps.push(self.0.imagine(Step::Activate, request, ACTIVATION_GAS).await?);
            }
        } else {
            steps.extend(program.plan_activate(*max_data_fee).await?);
        }
        for contract in others {
            if self.is_missing(&contract).await? {
                let request = contract.request::<N>();
                steps.push(self.0.imagine(contract.step, request, CONTRACT_GAS).await?);
            }
        }
        Ok(steps)
    }

    /// `None` when the contract is there, also if someone else's transaction came first.
    async fn create(&self, contract: &Contract) -> Result<Option<Receipt>> {
        let Some(ready) = self.ready(contract).await? else { return Ok(None) };
        let sent = self.0.program.send(ready).await;
        match (sent, self.is_missing(contract).await) {
            (Ok(Receipt { hash, .. }), Ok(true)) => Err(Error::NoEffect { hash }),
            (Err(Error::TransactionReverted { .. }), Ok(false)) => Ok(None),
            (sent, _) => sent.map(Some),
        }
    }

    async fn ready(&self, contract: &Contract) -> Result<Option<Ready<N>>> {
        let program = &self.0.program;
        let ready = program.node.retry(|| async {
            if !self.is_missing(contract).await? {
                return Ok(None);
            }
            match program.ready(contract.request::<N>()).await {
                // The deployer gives no reason. Either the contract has just been created, or the
                // node does not show the front's program yet.
                Err(Error::Reverted { .. }) => Err(self.0.behind().await),
                ready => ready.map(Some),
            }
        });
        ready.await
    }

    /// Fails when it is missing and can't be created.
    async fn is_missing(&self, contract: &Contract) -> Result<bool> {
        let node = &self.0.program.node;
        if !node.code(contract.address).await?.is_empty() {
            return Ok(false);
        }
        if node.code(STANDARD.deployer).await?.is_empty() {
            return Err(Error::NoDeployer { address: STANDARD.deployer });
        }
        Ok(true)
    }
}

impl Contract {
    fn all() -> [Self; 3] {
        [
            (Step::CreateProgram, STANDARD.program, Code::released().init_code()),
            (Step::CreateFront, STANDARD.registry, front::init_code(STANDARD.program)),
            (Step::CreateNames, STANDARD.names, NAMES.init_code.to_vec()),
        ]
        .map(|(step, address, init_code)| Self { step, address, init_code })
    }

    fn request<N: Network>(&self) -> N::TransactionRequest {
        let input = [&STANDARD.salt[..], &self.init_code].concat();
        N::TransactionRequest::default().with_to(STANDARD.deployer).with_input(input)
    }
}

impl<P: Provider<N>, N: Network> Registry<P, N> {
    /// The registry at the [`STANDARD`] address.
    ///
    /// # Errors
    /// [`Error::NoStandardRegistry`] when nobody has deployed it on this chain.
    pub async fn standard(provider: P) -> Result<Self> {
        let registry = Self::new(STANDARD.registry, provider);
        if registry.code_at(STANDARD.registry).await?.is_empty() {
            return Err(Error::NoStandardRegistry { address: STANDARD.registry });
        }
        Ok(registry)
    }
}
