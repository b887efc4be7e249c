//! The registry's logs, decoded.

use std::fmt;

use alloy::{
    primitives::{Address, B256, Bytes},
    rpc::types::{Filter, Log},
    sol,
    sol_types::{SolEvent, SolType},
};

use crate::{
    Expiry, Permission,
    abi::ISessionKeyRegistry::{
        AuthorizationsRevoked, AuthorizationsUpdated_0 as Updated, SignedLoginsCancelled,
    },
    rpc::LogQuery,
    text::printable,
};

/// The data of [`Updated`], with `origin` as bytes because it need not be UTF-8.
type UpdatedData = sol!((address, uint256, bytes32[], bytes));

/// One change to a key.
///
/// The contract logs each update in two forms. Only the one that the Solidity contract has too
/// becomes an event here.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Event {
    /// The block's number.
    pub block: u64,
    /// The transaction's hash.
    pub transaction: B256,
    /// The log's place in its block.
    pub log_index: u64,
    /// The wallet.
    pub identity: Address,
    /// The key.
    pub signer: Address,
    /// What happened.
    pub change: Change,
}

/// A wallet has voided all the logins that it signed and nobody has sent.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cancellation {
    /// The block's number.
    pub block: u64,
    /// The transaction's hash.
    pub transaction: B256,
    /// The log's place in its block.
    pub log_index: u64,
    /// The wallet.
    pub identity: Address,
}

/// Anything that the registry logs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Activity {
    /// A change to one key.
    Key(Event),
    /// A cancellation, which names no key.
    Cancellation(Cancellation),
}

/// An event, and when it happened.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TimedEvent<E = Event> {
    /// The event.
    pub event: E,
    /// Its block's time, in Unix seconds.
    pub timestamp: u64,
}

/// What happened to a key.
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the fields are those of the contract's event")]
pub enum Change {
    /// These permissions got this expiry.
    Granted { permissions: Vec<Permission>, expiry: Expiry, origin: Origin },
    /// These permissions were cleared.
    Revoked { permissions: Vec<Permission>, origin: Origin },
    /// The key now holds nothing: the contract's `AuthorizationsRevoked`.
    KeyRevoked,
}

/// The name that an app gave itself: any bytes, and nobody vouches for them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Origin(pub Bytes);

/// Safe to print: invalid bytes and invisible characters are escaped.
impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.utf8_chunks().try_for_each(|chunk| {
            write!(f, "{}{}", printable(chunk.valid()), chunk.invalid().escape_ascii())
        })
    }
}

/// Whose events to read. The default is everyone's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct EventFilter {
    /// Only this wallet's.
    pub identity: Option<Address>,
    /// Only this key's. Cancellations concern every key, and are kept if a wallet is named too.
    pub signer: Option<Address>,
}

impl EventFilter {
    pub(crate) fn events(self, registry: Address) -> LogQuery {
        self.query(registry, |activity| matches!(activity, Activity::Key(_)))
    }

    pub(crate) fn activity(self, registry: Address) -> LogQuery {
        self.query(registry, |_| true)
    }

    pub(crate) fn query(
        self,
        registry: Address,
        keep: impl Fn(&Activity) -> bool + Send + Sync + 'static,
    ) -> LogQuery {
        LogQuery::new(registry, self.topics(), move |log| {
            Activity::from_log(registry, log).is_some_and(|one| self.matches(&one) && keep(&one))
        })
    }

    /// The part that a node can apply. The key is not a topic of [`Updated`].
    pub(crate) fn topics(self) -> Filter {
        let filter = Filter::new().event_signature(vec![
            Updated::SIGNATURE_HASH,
            AuthorizationsRevoked::SIGNATURE_HASH,
            SignedLoginsCancelled::SIGNATURE_HASH,
        ]);
        match self.identity {
            Some(identity) => filter.topic1(identity.into_word()),
            None => filter,
        }
    }

    fn matches(self, activity: &Activity) -> bool {
        let (identity, is_of_key) = match activity {
            Activity::Key(event) => (event.identity, self.signer == Some(event.signer)),
            Activity::Cancellation(one) => (one.identity, self.identity.is_some()),
        };
        self.identity.is_none_or(|own| own == identity) && (self.signer.is_none() || is_of_key)
    }
}

impl Activity {
    /// Decodes a mined log of the registry at that address. `None` for any other log.
    pub fn from_log(registry: Address, log: &Log) -> Option<Self> {
        let event = Event::from_log(registry, log).map(Self::Key);
        event.or_else(|| Cancellation::from_log(registry, log).map(Self::Cancellation))
    }
}

impl Cancellation {
    pub(crate) fn from_log(registry: Address, log: &Log) -> Option<Self> {
        let [SignedLoginsCancelled::SIGNATURE_HASH, identity] = *log.topics() else { return None };
        (log.address() == registry && !log.removed).then_some(Self {
            block: log.block_number?,
            transaction: log.transaction_hash?,
            log_index: log.log_index?,
            identity: Address::from_word(identity),
        })
    }
}

impl Event {
    /// Decodes a mined log about a key, of the registry at that address. `None` for any other log.
    pub fn from_log(registry: Address, log: &Log) -> Option<Self> {
        if log.address() != registry || log.removed {
            return None;
        }
        let (identity, (signer, change)) = match *log.topics() {
            [Updated::SIGNATURE_HASH, identity] => (identity, decode_update(&log.data().data)?),
            [AuthorizationsRevoked::SIGNATURE_HASH, identity, signer] => {
                (identity, (Address::from_word(signer), Change::KeyRevoked))
            }
            _ => return None,
        };
        Some(Self {
            block: log.block_number?,
            transaction: log.transaction_hash?,
            log_index: log.log_index?,
            identity: Address::from_word(identity),
            signer,
            change,
        })
    }
}

fn decode_update(data: &[u8]) -> Option<(Address, Change)> {
    let (signer, expiry, permissions, origin) = UpdatedData::abi_decode_params(data).ok()?;
    let permissions = permissions.into_iter().map(Permission).collect();
    let origin = Origin(origin);
    let change = match Expiry(expiry) {
        Expiry::NONE => Change::Revoked { permissions, origin },
        expiry => Change::Granted { permissions, expiry, origin },
    };
    Some((signer, change))
}
