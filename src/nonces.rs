//! Which signed messages are still good. A message counts only with its key's present nonce:
//!
//! ```text
//! revocation nonce = revocations
//! login nonce      = epoch << 192 | revocations << 128 | signed logins
//! ```
//!
//! `revocations` and `signed logins` count those of one key. The `epoch` is the wallet's.
//!
//! # Invariants
//!
//! 1. No part ever falls, and each message moves its own nonce, so it takes effect at most once.
//! 2. A revocation voids every login signed before it, also one signed some nonces ahead: it moves
//!    the login nonce 2^128 on, further than signed logins can ever count.
//! 3. A new epoch does the same for all of a wallet's keys, known or not.
//! 4. Only a revocation moves the revocation nonce, so no grant voids a signed revocation.
//! 5. While a key has no revocation and its wallet no epoch, its login nonce runs 0, 1, 2.
//!
//! No part can fill its bits: `docs/storage.md` gives the bounds.

use alloy_primitives::{Address, U256};
use stylus_sdk::{prelude::*, storage::StorageU256};

use crate::{
    events,
    index::Index,
    plumbing::{MapKey, Mapping, PerKey},
};

/// The third part, `revocations`, shares a slot with the index, so that revoking fills no new slot.
#[storage]
pub struct Nonces {
    /// Slot 7.
    signed_logins: PerKey<StorageU256>,
    /// Slot 8.
    epochs: Mapping<Address, StorageU256>,
}

impl Nonces {
    pub(crate) fn for_revocation(index: &Index, identity: Address, signer: Address) -> U256 {
        U256::from(index.revocations(identity, signer))
    }

    pub(crate) fn for_login(&self, index: &Index, identity: Address, signer: Address) -> U256 {
        let epoch = self.epochs.get(MapKey(identity));
        let revocations = Self::for_revocation(index, identity, signer);
        let signed_logins = self.signed_logins.get(MapKey(identity)).get(MapKey(signer));
        (epoch << 192) + (revocations << 128) + signed_logins
    }

    pub(crate) fn count_signed_login(&mut self, identity: Address, signer: Address) {
        let mut keys = self.signed_logins.setter(MapKey(identity));
        keys.setter(MapKey(signer)).update_wrap_add(U256::ONE);
    }

    /// The epoch leaps to the time, so that a login signed "for the next epoch" is void too.
    pub(crate) fn cancel_signed_logins(&mut self, identity: Address) {
        let now = U256::from(self.vm().block_timestamp());
        let next = self.epochs.get(MapKey(identity)) + U256::ONE;
        self.epochs.insert(MapKey(identity), next.max(now));
        events::signed_logins_cancelled(self.vm(), identity);
    }
}
