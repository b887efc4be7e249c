//! The registry's logs, read strictly.

use alloy::{
    primitives::{Address, B256, Bytes, Log, U256},
    sol_types::{SolEvent, SolValue},
};
use stylus_devnet::Outcome;

use crate::abi::{
    AuthorizationsRevoked, AuthorizationsUpdated_0, AuthorizationsUpdated_1, SignedLoginsCancelled,
};

/// One log. Each variant starts with the identity, and then the key if it has one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Event {
    /// The deployed `AuthorizationsUpdated`, with expiry, permissions and origin.
    Deployed(Address, Address, U256, Vec<B256>, Bytes),
    /// The documented `AuthorizationsUpdated`, with expiry and permissions.
    Documented(Address, Address, U256, Vec<B256>),
    /// `AuthorizationsRevoked`.
    Revoked(Address, Address),
    /// `SignedLoginsCancelled`.
    Cancelled(Address),
}

impl Event {
    /// Every log of a transaction. Panics on one that is unknown or not encoded canonically.
    pub fn all(outcome: &Outcome) -> Vec<Self> {
        outcome.logs.iter().map(Self::read).collect()
    }

    /// Both forms of `AuthorizationsUpdated`, in their order.
    pub fn updates(
        identity: Address,
        signer: Address,
        expiry: U256,
        permissions: &[B256],
        origin: &[u8],
    ) -> Vec<Self> {
        vec![
            Self::Deployed(identity, signer, expiry, permissions.to_vec(), origin.to_vec().into()),
            Self::Documented(identity, signer, expiry, permissions.to_vec()),
        ]
    }

    /// Whether the Solidity contract has no such log.
    pub fn is_addition(log: &Log) -> bool {
        let additions = [
            AuthorizationsUpdated_1::SIGNATURE_HASH,
            AuthorizationsRevoked::SIGNATURE_HASH,
            SignedLoginsCancelled::SIGNATURE_HASH,
        ];
        log.topics().first().is_some_and(|topic| additions.contains(topic))
    }

    /// One log, on the same terms.
    pub fn read(log: &Log) -> Self {
        let data = &log.data.data[..];
        let address =
            |word: B256| Address::abi_decode_validate(&word[..]).expect("a clean address");
        match *log.topics() {
            // Decoded as `bytes`, since an origin need not be UTF-8.
            [AuthorizationsUpdated_0::SIGNATURE_HASH, identity] => {
                let fields =
                    <(Address, U256, Vec<B256>, Bytes)>::abi_decode_params(data).expect("fields");
                assert_eq!(fields.abi_encode_params(), data);
                Self::Deployed(address(identity), fields.0, fields.1, fields.2, fields.3)
            }
            [AuthorizationsUpdated_1::SIGNATURE_HASH, identity, signer] => {
                let fields = <(Vec<B256>, U256)>::abi_decode_params(data).expect("fields");
                assert_eq!(fields.abi_encode_params(), data);
                Self::Documented(address(identity), address(signer), fields.1, fields.0)
            }
            [AuthorizationsRevoked::SIGNATURE_HASH, identity, signer] if data.is_empty() => {
                Self::Revoked(address(identity), address(signer))
            }
            [SignedLoginsCancelled::SIGNATURE_HASH, identity] if data.is_empty() => {
                Self::Cancelled(address(identity))
            }
            _ => panic!("not a log of the registry: {log:?}"),
        }
    }
}
