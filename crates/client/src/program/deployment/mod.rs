//! Making a registry: create the program, activate it, create the front, and check the whole.

mod plan;
mod resume;
mod standard;

use alloy::{
    network::{Ethereum, Network, TransactionBuilder},
    primitives::{Address, U256},
    providers::{Provider, RootProvider},
};
pub use standard::StandardDeployment;

use super::{Code, DEFAULT_MAX_DATA_FEE, Program, State, Status, Step, front, step::creation};
use crate::{Error, Options, Receipt, Result, abi::ISessionKeyRegistry::eip712DomainCall};

/// Where an estimate imagines a program whose address is not known yet.
const IMAGINED: Address = Address::repeat_byte(0x5e);

/// A registry in the making. Each step is paid for once: after an error, call
/// [`finish`](Self::finish) again, or [`resume`](Self::resume) in a new `Deployment`.
#[derive(Debug)]
pub struct Deployment<P, N = Ethereum> {
    /// Until the program is created, its address is where estimates imagine it.
    program: Program<P, N>,
    has_program: bool,
    wants_front: bool,
    front: Option<Address>,
    deployer: Address,
    /// The deployer's nonce before a creation whose outcome is not known.
    in_doubt: Option<u64>,
    code: Code,
    is_same_code: fn(&Code, &Code) -> bool,
    max_data_fee: U256,
    has_activated: bool,
}

impl<P: Provider<N>, N: Network> Deployment<P, N> {
    /// `deployer` is the provider's account that pays. Asks the node nothing yet.
    pub fn new(provider: P, deployer: Address, code: Code) -> Self {
        let deployment = Self {
            program: Program::new(IMAGINED, provider),
            has_program: false,
            wants_front: false,
            front: None,
            deployer,
            in_doubt: None,
            code,
            is_same_code: |ours, theirs| ours.wasm() == theirs.wasm(),
            max_data_fee: DEFAULT_MAX_DATA_FEE,
            has_activated: false,
        };
        deployment.with_options(Options::default())
    }

    /// Puts a front before the program. The registry's address is then the front's.
    pub fn with_front(mut self) -> Self {
        self.wants_front = true;
        self
    }

    /// The most to pay for the activation, besides gas. The default is [`DEFAULT_MAX_DATA_FEE`].
    pub fn with_max_data_fee(mut self, wei: U256) -> Self {
        self.max_data_fee = wei;
        self
    }

    /// Timeouts and gas. The sender stays the deployer.
    pub fn with_options(mut self, options: Options) -> Self {
        self.program.node.options = Options { sender: Some(self.deployer), ..options };
        self
    }

    /// How to tell that deployed code is this deployment's. By default its wasm must be equal.
    pub fn with_code_comparison(mut self, is_same: fn(&Code, &Code) -> bool) -> Self {
        self.is_same_code = is_same;
        self
    }

    /// The program's address, once it is created.
    pub fn program(&self) -> Option<Address> {
        self.has_program.then_some(self.program.address)
    }

    /// The front's address, once it is created.
    pub fn front(&self) -> Option<Address> {
        self.front
    }

    /// Sends what remains, checks the registry and returns its address. `on_step` gets each
    /// transaction once it is mined, with the address that it created or activated.
    ///
    /// # Errors
    /// [`Error::NoStylus`] and [`Error::ActivationPaused`], before anything is spent on code that
    /// could not run. [`Error::FeeTooLow`].
    pub async fn finish(
        &mut self,
        mut on_step: impl FnMut(Step, Address, &Receipt),
    ) -> Result<Address> {
        self.settle_doubt().await?;
        if !self.has_program {
            self.program.would_need_activation(&self.code).await?;
            let (address, receipt) = self.create(self.code.init_code()).await?;
            (self.program.address, self.has_program) = (address, true);
            on_step(Step::CreateProgram, address, &receipt);
        }
        self.await_status(self.program.address, false).await?;
        if !self.has_activated
            && let Some(receipt) = self.program.activate(self.max_data_fee).await?
        {
            self.has_activated = true;
            on_step(Step::Activate, self.program.address, &receipt);
        }
        if self.wants_front && self.front.is_none() {
            let (address, receipt) = self.create(front::init_code(self.program.address)).await?;
            self.front = Some(address);
            on_step(Step::CreateFront, address, &receipt);
        }
        let registry = self.front.unwrap_or(self.program.address);
        self.check(registry).await.map(|()| registry)
    }

    fn is_ours(&self, code: &Code) -> bool {
        *code == self.code || (self.is_same_code)(&self.code, code)
    }

    fn at(&self, address: Address) -> Program<&RootProvider<N>, N> {
        Program::on(address, self.program.node.root())
    }

    async fn create(&mut self, init_code: Vec<u8>) -> Result<(Address, Receipt)> {
        let (_, nonce) = self.deployer_nonce().await?;
        let mut request = creation::<N>(init_code);
        if self.in_doubt == Some(nonce) {
            // Of two transactions with one nonce, only one is mined.
            request.set_nonce(nonce);
        }
        let ready = self.program.ready(request).await?;
        // Set beforehand, because the caller may drop this future.
        self.in_doubt = Some(nonce);
        let created = self.program.create(ready).await;
        if !created.as_ref().is_err_and(may_be_mined) {
            self.in_doubt = None;
        }
        created
    }

    /// Waits until the node shows what has been paid for.
    async fn await_status(&self, address: Address, must_run: bool) -> Result<Status> {
        let (node, program) = (&self.program.node, self.at(address));
        node.retry(|| async {
            match program.status().await {
                Ok(status) if !must_run || status.state == State::Active => Ok(status),
                Ok(_) | Err(Error::NoContract { .. }) => Err(self.behind().await),
                Err(error) => Err(error),
            }
        })
        .await
    }

    async fn behind(&self) -> Error {
        self.program.node.head().await.map_or_else(Error::from, |needed| Error::Behind { needed })
    }

    async fn check(&self, registry: Address) -> Result<()> {
        let status = self.await_status(registry, true).await?;
        if !self.is_ours(&status.code) || status.front.is_some_and(|front| !front.is_this_release) {
            return Err(Error::OtherCode { address: registry });
        }
        let node = &self.program.node;
        let domain = node.retry(|| async {
            match node
                .read_at(registry, &eip712DomainCall, node.head().await?)
                .await
                .map_err(Error::from)
            {
                Err(Error::Reverted { .. }) => Err(Error::NotARegistry { address: registry }),
                // No answer, or "not activated", from code that has been seen to run.
                Err(error) if error.is_from_node() => Err(self.behind().await),
                other => other,
            }
        });
        let domain = domain.await?;
        let is_right = domain.verifyingContract == registry
            && domain.chainId == U256::from(node.chain_id().await?);
        if is_right { Ok(()) } else { Err(Error::NotARegistry { address: registry }) }
    }
}

fn may_be_mined(error: &Error) -> bool {
    matches!(
        error,
        Error::Unconfirmed { .. }
            | Error::Unacknowledged { .. }
            | Error::UnreadableReceipt { .. }
            | Error::BadAnswer { .. }
    )
}
