//! The nonces of signed messages.

use alloy::primitives::U256;

/// A few messages may be signed in a row, such as a login and its renewals.
const ORDINARY_LEAD: u64 = 3;

/// The nonces that the next signed messages for a key must carry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Nonces {
    /// For a [`Login`](crate::Login).
    pub login: U256,
    /// For a [`RevokeKey`](crate::RevokeKey).
    pub revocation: U256,
}

/// Where a message's nonce stands against the one that the registry expects.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NonceStanding {
    /// The message can never be sent.
    Past,
    /// It can be sent now.
    Next,
    /// It can be sent after at most three others.
    Ahead,
    /// Warn before signing it. Such a login may become good through the very revocation or
    /// cancellation that should void it.
    FarAhead,
}

impl NonceStanding {
    /// `current` is the matching one of the key's [`Nonces`].
    pub fn of(nonce: U256, current: U256) -> Self {
        match nonce.checked_sub(current) {
            None => Self::Past,
            Some(U256::ZERO) => Self::Next,
            Some(lead) if lead <= U256::from(ORDINARY_LEAD) => Self::Ahead,
            Some(_) => Self::FarAhead,
        }
    }
}
