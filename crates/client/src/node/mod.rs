//! Calls and transactions, whatever the contract, on nodes that fail and lag.
//!
//! Reading: `retry` waits out passing failures, `chain` has the head, `clock` the time, and
//! `read` and `batch` make calls. Sending: `gas` prices a transaction, `sign` gives it a nonce,
//! `send` and `follow` find out what became of it, and `receipt` reads the outcome.

mod batch;
mod chain;
mod clock;
mod follow;
mod gas;
mod read;
mod receipt;
mod retry;
mod secrets;
mod send;
mod sign;

use std::{
    collections::HashMap,
    marker::PhantomData,
    sync::{
        Arc, OnceLock,
        atomic::{AtomicBool, AtomicU64, AtomicUsize},
    },
    time::Duration,
};

use alloy::{
    network::{Network, TransactionBuilder},
    primitives::Address,
    providers::{Provider, RootProvider},
    sol_types::SolCall,
};
pub use clock::chain_time;
pub use gas::Cost;
pub(crate) use gas::MAX_TRANSACTION_GAS;
pub use receipt::Receipt;
pub(crate) use retry::Backoff;

/// How to treat the node, and how to send. Start from [`Options::default`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Options {
    /// The account that sends, in place of the provider's default one.
    pub sender: Option<Address>,
    /// How long to keep trying one request. The default is 30 seconds.
    pub timeout: Duration,
    /// How long to wait for a receipt. The default is two minutes.
    pub receipt_timeout: Duration,
    /// The gas limit of every transaction, in place of an estimate.
    pub gas_limit: Option<u64>,
    /// The most wei to pay for a unit of gas, in place of the provider's choice.
    pub gas_price: Option<u128>,
    /// Report a lack of ether as [`LacksFunds`](crate::Error::LacksFunds), with the amounts, and
    /// not as [`InsufficientFunds`](crate::Error::InsufficientFunds).
    pub detailed_funds: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            sender: None,
            timeout: Duration::from_secs(30),
            receipt_timeout: Duration::from_secs(120),
            gas_limit: None,
            gas_price: None,
            detailed_funds: false,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Node<P, N> {
    pub(crate) provider: P,
    pub(crate) options: Options,
    memory: Arc<Memory>,
    network: PhantomData<N>,
}

/// What a client and its clones have learned.
#[derive(Debug, Default)]
struct Memory {
    has_answered: AtomicBool,
    /// Pending calls have been seen to keep a block's time.
    lacks_clock: AtomicBool,
    /// The highest block seen. A node below it is behind.
    height: AtomicU64,
    /// How often the node has turned a batch down for its size.
    refused_batches: AtomicUsize,
    default_sender: OnceLock<Address>,
    /// Locked from the choice of a nonce until the node has answered its transaction.
    accounts: tokio::sync::Mutex<HashMap<Address, sign::Account>>,
}

impl<P: Provider<N>, N: Network> Node<P, N> {
    pub(crate) fn new(provider: P) -> Self {
        Self { provider, options: Options::default(), memory: Arc::default(), network: PhantomData }
    }

    /// The same node without the wallet, for reading.
    pub(crate) fn root(&self) -> Node<&RootProvider<N>, N> {
        let (options, memory) = (self.options, self.memory.clone());
        Node { provider: self.provider.root(), options, memory, network: PhantomData }
    }

    /// A transaction from the sender.
    pub(crate) fn request(&self, to: Address, call: &impl SolCall) -> N::TransactionRequest {
        self.with_sender(N::TransactionRequest::default().with_to(to).with_input(call.abi_encode()))
    }

    fn with_sender(&self, request: N::TransactionRequest) -> N::TransactionRequest {
        match (request.from(), self.options.sender) {
            (None, Some(sender)) => request.with_from(sender),
            _ => request,
        }
    }
}
