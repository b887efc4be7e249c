//! What can go wrong, each in one line that is safe to print.

mod convert;
mod words;

use alloy::{
    primitives::{Address, B256, Bytes, U256},
    sol_types::SolInterface,
    transports::TransportError,
};
use words::{describe_revert, ether, why_missing};

use crate::{ErrorClass, Expiry, Permission, program::State, rpc, text::excerpt};

/// The result of anything that talks to a node.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call or a transaction failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its fields are")]
pub enum Error {
    /// The stored expiry is 0. Only the history tells a revoked permission from one never granted.
    #[error("{permission} was never granted to this key, or has been revoked")]
    NotGranted { permission: Permission },
    #[error("{permission} expired at {expiry}")]
    Expired { permission: Permission, expiry: Expiry },
    #[error("the key would hold {count} permissions, and the limit is {limit}")]
    TooManyPermissions { count: U256, limit: U256 },
    #[error("the key {signer} holds nothing from {identity}")]
    NothingToRenounce { identity: Address, signer: Address },
    #[error("the signature was good until {deadline}")]
    SignatureExpired { deadline: Expiry },
    #[error("the message was changed, or {identity} did not sign it for this chain and registry")]
    InvalidSignature { identity: Address, nonce: U256 },
    #[error(
        "the message has nonce {signed} and the registry expects {expected}: \
         it was sent already, or another signed login or a revocation came first"
    )]
    WrongNonce { signed: U256, expected: U256 },
    #[error("the login's permissions expired at {expiry}, so sending it would grant nothing")]
    LoginExpired { expiry: Expiry },
    #[error(
        "the wallet {wallet} is not deployed yet, so the registry can't check its signature \
         (ERC-6492): deploy it first, as its first transaction does"
    )]
    WalletNotDeployed { wallet: Address },
    #[error(
        "the registry at {address} takes no P-256 signature, as it is older than 0.2.0 or the chain \
         lacks the precompile: revoke the key from its wallet"
    )]
    NoP256 { address: Address },
    #[error("{cursor} is not a cursor for this wallet's keys")]
    InvalidCursor { cursor: U256 },

    #[error("there is no contract at {address} on this chain")]
    NoContract { address: Address },
    #[error("this chain has no registry at the standard address, {address}")]
    NoStandardRegistry { address: Address },
    #[error("the contract at {address} does not answer as a session-key registry")]
    NotARegistry { address: Address },
    #[error("the registry at {address} has no {function}: {}", why_missing(.function))]
    MissingFunction { address: Address, function: &'static str },

    #[error("this chain does not run Stylus programs")]
    NoStylus,
    #[error("the contract at {address} is not a Stylus program, and needs no upkeep")]
    NotAProgram { address: Address },
    #[error("the wasm compresses to {size} bytes of code, and the limit is 24576")]
    CodeTooLarge { size: usize },
    #[error(
        "the program at {address} {state}, so nobody can check or revoke a key until it is \
         activated{}",
        if *.activation_paused { ", and this chain has paused activation" } else { "" }
    )]
    Inactive { address: Address, state: State, activation_paused: bool },
    #[error(
        "the program at {program} behind this front {state}, so no key can log in until it is \
         activated{}; checks and revocations still work, the latter from the wallet itself",
        if *.activation_paused { ", and this chain has paused activation" } else { "" }
    )]
    InactiveBehindFront { front: Address, program: Address, state: State, activation_paused: bool },
    #[error("the code at {address} is not this release's")]
    OtherCode { address: Address },
    #[error(
        "this chain lacks the CREATE2 deployer at {address}, which makes the standard addresses"
    )]
    NoDeployer { address: Address },
    #[error("this chain has paused the activation of Stylus programs")]
    ActivationPaused,
    #[error("the data fee is {} ETH, more than the {} ETH offered", ether(.needed), ether(.offered))]
    FeeTooLow { offered: U256, needed: U256 },
    #[error("a keepalive works from 31 days after the last activation or keepalive")]
    KeepaliveTooSoon { age_seconds: u64 },
    #[error("this chain has no cache manager, so only its owner can cache a program")]
    NoCacheManager,
    #[error("the cache takes a bid of at least {} ETH", ether(.minimum))]
    BidTooLow { minimum: U256 },
    #[error("the cache manager of this chain has paused bidding")]
    BidsPaused,
    #[error("the program takes {size} bytes, and the whole cache has {capacity}")]
    TooLargeToCache { size: U256, capacity: U256 },
    #[error(
        "the cache manager at {address} answers with no data, like the stub of nitro-devnode, so \
         only the owner of the chain can cache a program"
    )]
    StubCacheManager { address: Address },

    #[error("{}", rpc::Error::InsufficientFunds)]
    InsufficientFunds,
    /// `InsufficientFunds` with its amounts in wei, where the options ask for them.
    #[error(
        "{address} has too little ether: its balance is {} ETH, and this needs {} ETH",
        ether(.balance), ether(.need)
    )]
    LacksFunds { address: Address, balance: U256, need: U256 },
    #[error("{}", rpc::Error::NoWallet)]
    NoWallet,
    #[error("{}", rpc::Error::NonceLost)]
    NonceLost,
    #[error("{}", rpc::Error::TooMuchGas)]
    TooMuchGas,
    #[error("{}", rpc::Error::OutOfGas { limit: *.limit })]
    OutOfGas { limit: u64 },
    /// A revert that this library has no name for. Nothing was sent.
    #[error("the call reverted {}", describe_revert(.data))]
    Reverted { data: Bytes },
    /// It was mined and failed. The cause is what the same call fails with now, if it does.
    #[error(
        "transaction {hash} reverted{}",
        .cause.as_ref().map(|cause| format!(": {cause}")).unwrap_or_default()
    )]
    TransactionReverted { hash: B256, cause: Option<Box<Error>> },
    #[error(
        "transaction {hash} was mined, but the chain does not show its effect: the call failed \
         inside the wallet's own transaction"
    )]
    NoEffect { hash: B256 },
    #[error(
        "transaction {hash} was mined, but the key can't be read to confirm it is revoked: {cause}"
    )]
    Unverified { hash: B256, cause: Box<Error> },
    #[error(
        "the key {signer} still holds {} after the revocation: the wallet must revoke that by name",
        excerpt(&Vec::from_iter(.permissions.iter().map(Permission::to_string)).join(", "))
    )]
    StillAuthorized { signer: Address, permissions: Vec<Permission> },
    #[error("{}", rpc::Error::Unconfirmed { hash: *.hash })]
    Unconfirmed { hash: B256 },
    #[error("transaction {hash} was sent and may be mined, but its receipt can't be read: {cause}")]
    UnreadableReceipt { hash: B256, cause: Box<Error> },
    /// The hash is `None` where the node signs, and never gave it.
    #[error(
        "the node never confirmed that it has {}, which may still go through: {cause}",
        .hash.map_or("the transaction".to_owned(), |hash| format!("transaction {hash}"))
    )]
    Unacknowledged { hash: Option<B256>, cause: Box<Error> },
    #[error("{}", rpc::Error::Behind { needed: *.needed })]
    Behind { needed: u64 },
    #[error("the node does not tell the chain's time, so no expiry can be judged: {cause}")]
    NoClock { cause: Box<Error> },
    #[error("the cached expiries are not current: {cause}")]
    Stale { cause: String },
    #[error("could not sign: {0}")]
    Signer(alloy::signers::Error),
    #[error("the node's answer to {request} makes no sense")]
    BadAnswer { request: &'static str },
    #[error("{}", excerpt(&rpc::describe(.0)))]
    Rpc(TransportError),
}

impl Error {
    /// What it means for the next request. The library has already waited out a transient failure
    /// for as long as its timeout allows.
    pub fn class(&self) -> ErrorClass {
        match self {
            Self::Rpc(error) => rpc::classify(error),
            Self::Behind { .. } => ErrorClass::Transient,
            Self::Reverted { .. } => ErrorClass::Reverted,
            Self::TooMuchGas | Self::OutOfGas { .. } => ErrorClass::OutOfGas,
            Self::InsufficientFunds | Self::LacksFunds { .. } => ErrorClass::InsufficientFunds,
            _ => ErrorClass::Refused,
        }
    }

    /// Whether the same request may work later.
    pub fn is_transient(&self) -> bool {
        self.class() == ErrorClass::Transient
    }

    /// Whether the node judged the request. Nodes report a halted call in too many ways to list.
    pub(crate) fn is_from_node(&self) -> bool {
        let is_answer = matches!(self, Self::Rpc(error) if error.is_error_resp());
        self.is_refusal() || (is_answer && !self.is_transient())
    }

    /// Whether the call ran, or found no code to run, and gave no usable answer.
    pub(crate) fn is_refusal(&self) -> bool {
        matches!(self, Self::Reverted { .. } | Self::BadAnswer { .. } | Self::TooMuchGas)
    }

    /// Names the function that the caller asked for, where one that it builds on is missing.
    pub(crate) fn of_function(self, function: &'static str) -> Self {
        match self {
            Self::MissingFunction { address, .. } => Self::MissingFunction { address, function },
            other => other,
        }
    }

    /// The revert data, decoded as one of a contract's errors.
    pub(crate) fn revert<E: SolInterface>(&self) -> Option<E> {
        match self {
            Self::Reverted { data } => E::abi_decode(data).ok(),
            _ => None,
        }
    }
}

impl rpc::Classify for Error {
    fn class(&self) -> ErrorClass {
        self.class()
    }

    fn transport_error(&self) -> Option<&TransportError> {
        if let Self::Rpc(error) = self { Some(error) } else { None }
    }
}

/// Why a text is not a permission or an address.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ParseError(String);

impl ParseError {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self(message.into())
    }
}
