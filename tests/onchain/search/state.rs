//! All that decides what can happen next. Histories that end in equal states are merged.

use std::collections::{BTreeMap, BTreeSet};

use alloy::primitives::{B256, U256, keccak256};
use registry_harness::{World, abi::noncesCall};

use super::moves::{Author, Cast, Content, KEYS, Key, LISTS, Message, Move};

/// How far past the present nonce the wallet signs.
const AHEAD: u64 = 3;

/// For a key and a nonce, every message that carries it.
type Signed = BTreeSet<(Key, U256)>;

#[derive(Clone, Debug, Default)]
pub(super) struct State {
    storage: BTreeMap<U256, U256>,
    logins: Signed,
    revocations: Signed,
    /// The logins that were signed before a revocation of their key.
    pub(super) before_a_revocation: Signed,
    /// The logins that were signed before the wallet cancelled its signed logins.
    pub(super) before_a_cancellation: Signed,
    pub(super) took_effect: BTreeSet<Message>,
}

impl State {
    pub(super) fn fingerprint(&self) -> B256 {
        keccak256(format!("{self:?}"))
    }

    pub(super) fn load(&self, new_registry: &World) -> World {
        let mut world = new_registry.clone();
        for (&slot, &value) in &self.storage {
            world.chain.set_storage(world.registry, slot, value);
        }
        world
    }

    pub(super) fn with_everything_signed(mut self, world: &World, cast: &Cast) -> Self {
        for key in KEYS {
            let nonces = world.view(&noncesCall { identity: cast.wallet(), signer: cast.key(key) });
            for ahead in (0..=AHEAD).map(U256::from) {
                self.logins.insert((key, nonces.loginNonce + ahead));
                self.revocations.insert((key, nonces.revocationNonce + ahead));
            }
        }
        self
    }

    /// Every direct call, and the sending of every message that was ever signed.
    pub(super) fn moves(&self) -> Vec<Move> {
        let mut moves = Move::direct();
        let mut send = |author, content, &(key, nonce): &(Key, U256)| {
            moves.push(Move::Send(Message { author, key, content, nonce }));
        };
        for signed in &self.logins {
            for list in LISTS {
                send(Author::Wallet, Content::Grant(list), signed);
            }
            send(Author::Wallet, Content::LoginWithExpiryZero, signed);
        }
        for signed in &self.revocations {
            send(Author::Wallet, Content::RevokeKey, signed);
            send(Author::TheKey, Content::RevokeKey, signed);
        }
        moves
    }

    /// The state of `world`, where `done` has just succeeded.
    pub(super) fn after(&self, done: Move, world: &World) -> Self {
        let mut next = Self { storage: world.chain.storage(world.registry), ..self.clone() };
        next.before_a_revocation.extend(self.logins.iter().filter(|(key, _)| done.revokes(*key)));
        match done {
            Move::CancelSignedLogins => next.before_a_cancellation.extend(&self.logins),
            Move::Send(message) => next.took_effect.extend([message]),
            _ => {}
        }
        next
    }
}
