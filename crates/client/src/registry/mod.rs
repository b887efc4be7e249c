//! A deployed registry. This file reaches it, and each module adds one job to it.

mod checks;
mod effect;
mod expiries;
mod explain;
mod history;
mod leftovers;
mod listing;
mod reads;
mod relay;
mod revoke_many;
mod steps;
mod storage;
mod writes;

use std::time::Duration;

use alloy::{
    network::{Ethereum, Network},
    primitives::{Address, Bytes, U256},
    providers::Provider,
    sol_types::SolCall,
};
pub use checks::{Authorization, Checked};
pub(crate) use explain::ANY_EXPIRY;
pub use history::{History, Update, Watcher};
pub use listing::{HeldKey, KeyPage, Listing, Page};
pub use reads::Grant;
pub use revoke_many::{Keys, Plan, Revocation, SignedLogins};
pub use steps::Step;

use crate::{
    Options, Permission, Result,
    rpc::{Node, within},
};

/// The chain's time in Unix seconds, from which to count an expiry or a deadline.
///
/// This is the timestamp that a pending call sees. Where the node refuses every such call, it is a
/// guess: the later of the latest block's time and this machine's. So judge an expiry by
/// [`Registry::now`], which fails instead.
pub async fn chain_time<N: Network>(provider: &impl Provider<N>) -> Result<u64> {
    Registry::new(Address::ZERO, provider.root()).likely_now().await
}

/// A registry at an address: the program, a front, or the Solidity contract for the functions that
/// it has. Transactions come from the provider's wallet, and return once they are mined.
#[derive(Clone, Debug)]
pub struct Registry<P, N = Ethereum> {
    address: Address,
    pub(crate) node: Node<P, N>,
    known: Vec<Permission>,
}

impl<P: Provider<N>, N: Network> Registry<P, N> {
    /// Asks the node nothing yet.
    pub fn new(address: Address, provider: P) -> Self {
        Self { address, node: Node::new(provider), known: Vec::new() }
    }

    /// Names your app's permissions, so that revoking a whole key also makes sure of these.
    ///
    /// Whoever deployed a registry could have stored a grant that its index lacks. After a
    /// revocation the library therefore reads the permissions that it can name: these, those of
    /// [`Permission::known`], and those in the key's logs if the node gives them soon.
    pub fn with_known_permissions(mut self, permissions: &[Permission]) -> Self {
        self.known.extend(permissions);
        self
    }

    /// Sends from this account, and not from the wallet's default one.
    pub fn with_sender(mut self, sender: Address) -> Self {
        self.node.options.sender = Some(sender);
        self
    }

    /// How long to wait for a receipt before [`Unconfirmed`](crate::Error::Unconfirmed). The
    /// default is two minutes.
    pub fn with_receipt_timeout(mut self, timeout: Duration) -> Self {
        self.node.options.receipt_timeout = timeout;
        self
    }

    /// Sets [`Options::timeout`]: how long a read may take. The default is 30 seconds.
    pub fn with_timeout(mut self, timeout: Duration) -> Self {
        self.node.options.timeout = timeout;
        self
    }

    /// Replaces all the options, those set by the other `with_` methods too.
    pub fn with_options(mut self, options: Options) -> Self {
        self.node.options = options;
        self
    }

    /// The registry's address.
    pub fn address(&self) -> Address {
        self.address
    }

    /// The provider that it was made with.
    pub fn provider(&self) -> &P {
        &self.node.provider
    }

    /// The time by which the chain would judge an expiry now, in Unix seconds.
    ///
    /// # Errors
    /// [`Error::NoClock`](crate::Error::NoClock) when the node refuses to tell it.
    pub async fn now(&self) -> Result<u64> {
        Ok(self.bounded(self.node.time()).await?)
    }

    /// [`chain_time`](crate::chain_time), within this registry's timeout. It may be a guess.
    pub async fn likely_now(&self) -> Result<u64> {
        Ok(self.bounded(self.node.likely_time()).await?)
    }

    /// The latest block's number, never below one that this registry has seen.
    pub async fn head(&self) -> Result<u64> {
        Ok(self.bounded(self.node.head()).await?)
    }

    /// The chain's id.
    pub async fn chain_id(&self) -> Result<u64> {
        Ok(self.node.chain_id().await?)
    }

    /// The present price of a unit of gas, in wei.
    pub async fn gas_price(&self) -> Result<u128> {
        Ok(self.node.gas_price().await?)
    }

    /// An account's code.
    pub async fn code_at(&self, address: Address) -> Result<Bytes> {
        Ok(self.bounded(self.node.code(address)).await?)
    }

    /// An account's balance in wei.
    pub async fn balance(&self, address: Address) -> Result<U256> {
        Ok(self.node.balance(address).await?)
    }

    /// Succeeds when a registry answers at the address, and otherwise says why none does.
    pub async fn probe(&self) -> Result<()> {
        self.bounded(self.read(ANY_EXPIRY)).await.map(drop)
    }

    /// One deadline for all the requests of a read.
    pub(crate) fn bounded<F: Future>(
        &self,
        read: F,
    ) -> impl Future<Output = F::Output> + use<F, P, N> {
        within(self.node.options.timeout, read)
    }

    async fn read<C: SolCall>(&self, call: C) -> Result<C::Return> {
        self.explained(C::SELECTOR, self.node.read(self.address, &call).await).await
    }

    async fn read_at<C: SolCall>(&self, call: C, block: u64) -> Result<C::Return> {
        self.explained(C::SELECTOR, self.node.read_at(self.address, &call, block).await).await
    }

    async fn read_all_at<C: SolCall>(&self, calls: &[C], block: u64) -> Result<Vec<C::Return>> {
        self.explained(C::SELECTOR, self.node.read_all_at(self.address, calls, block).await).await
    }

    async fn read_twice<C: SolCall>(
        &self,
        call: C,
        grants_nothing: fn(&C::Return) -> bool,
    ) -> Result<[C::Return; 2]> {
        let answers = self.node.read_twice(self.address, &[call], grants_nothing).await;
        Ok(self.explained(C::SELECTOR, answers).await?.map(|mut one| one.remove(0)))
    }
}
