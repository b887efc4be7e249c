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
    abi::ISessionKeyRegistry::{AuthorizationsRevoked, AuthorizationsUpdated_0 as Updated},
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

/// An event, and when it happened.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TimedEvent {
    /// The event.
    pub event: Event,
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
    /// Only this key's.
    pub signer: Option<Address>,
}

impl EventFilter {
    /// The part that a node can apply. The key is not a topic of [`Updated`].
    pub(crate) fn for_node(self, registry: Address) -> Filter {
        let topics = vec![Updated::SIGNATURE_HASH, AuthorizationsRevoked::SIGNATURE_HASH];
        let filter = Filter::new().address(registry).event_signature(topics);
        match self.identity {
            Some(identity) => filter.topic1(identity.into_word()),
            None => filter,
        }
    }

    pub(crate) fn matches(self, event: &Event) -> bool {
        self.identity.is_none_or(|identity| identity == event.identity)
            && self.signer.is_none_or(|signer| signer == event.signer)
    }
}

impl Event {
    /// Decodes a mined log of the registry at that address. `None` for any other log.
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

    /// Whether it is the same change by the same transaction, in whichever block.
    pub(crate) fn is_same_as(&self, other: &Self) -> bool {
        (self.transaction, self.identity, self.signer, &self.change)
            == (other.transaction, other.identity, other.signer, &other.change)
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
