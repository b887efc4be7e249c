//! What can happen in the small world, and who does it.

use std::collections::HashMap;

use alloy::{
    primitives::{Address, B256, Bytes, U256},
    signers::local::PrivateKeySigner,
    sol_types::{Eip712Domain, SolCall},
};
use registry_harness::{
    EXPIRY, ORIGIN, P256Key, World,
    abi::*,
    permissions,
    signing::{Login, RevokeKey, Signs, wallet},
};
use stylus_devnet::Outcome;

/// One of the two keys.
pub(super) type Key = usize;
pub(super) const KEYS: [Key; 2] = [0, 1];

/// Some of the three permissions. These lists overlap, and lead a key to hold any subset.
pub(super) type List = &'static [usize];
pub(super) const LISTS: [List; 3] = [&[0], &[0, 1], &[1, 2]];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Author {
    Wallet,
    TheKey,
    Stranger,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Content {
    Grant(List),
    LoginWithExpiryZero,
    RevokeKey,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Message {
    pub(super) author: Author,
    pub(super) key: Key,
    pub(super) content: Content,
    pub(super) nonce: U256,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Move {
    Login(Key, List),
    Revoke(Key, List),
    RevokeKey(Key),
    RevokeBothKeys,
    Renounce(Key),
    CancelSignedLogins,
    Send(Message),
}

impl Move {
    pub(super) fn direct() -> Vec<Self> {
        let mut moves = Vec::new();
        for key in KEYS {
            moves.push(Self::Revoke(key, &[]));
            moves.extend(LISTS.map(|list| Self::Revoke(key, list)));
            moves.extend([Self::RevokeKey(key), Self::Renounce(key)]);
            moves.extend(LISTS.map(|list| Self::Login(key, list)));
        }
        [moves, vec![Self::RevokeBothKeys, Self::CancelSignedLogins]].concat()
    }

    /// Whether it revokes all or some of what `key` holds.
    pub(super) fn revokes(self, key: Key) -> bool {
        match self {
            Self::Revoke(named, _) => named == key,
            Self::Send(message @ Message { content: Content::LoginWithExpiryZero, .. }) => {
                message.key == key
            }
            _ => self.revokes_whole(key),
        }
    }

    pub(super) fn revokes_whole(self, key: Key) -> bool {
        match self {
            Self::RevokeKey(named) | Self::Renounce(named) => named == key,
            Self::Send(message) => message.content == Content::RevokeKey && message.key == key,
            _ => self == Self::RevokeBothKeys,
        }
    }
}

/// The accounts of the small world.
pub(super) struct Cast {
    wallet: PrivateKeySigner,
    keys: [Box<dyn Signs>; 2],
    stranger: PrivateKeySigner,
    pub(super) permissions: Vec<B256>,
    domain: Eip712Domain,
    /// Signing is slow, and the same moves come up in every state.
    calldata: HashMap<Move, Bytes>,
}

impl Cast {
    pub(super) fn new(world: &World) -> Self {
        Self {
            wallet: wallet(0),
            keys: [Box::new(wallet(1)), Box::new(P256Key::new(0))],
            stranger: wallet(3),
            permissions: permissions(0..3),
            domain: world.domain(),
            calldata: HashMap::new(),
        }
    }

    pub(super) fn wallet(&self) -> Address {
        self.wallet.address()
    }

    pub(super) fn key(&self, key: Key) -> Address {
        self.keys[key].address()
    }

    /// Makes the move as the account that it is meant for.
    pub(super) fn play(&mut self, world: &mut World, next: Move) -> Outcome {
        let from = match next {
            Move::Renounce(key) => self.key(key),
            Move::Send(_) => self.stranger.address(),
            _ => self.wallet(),
        };
        self.send(world, from, next)
    }

    pub(super) fn play_as_stranger(&mut self, world: &mut World, next: Move) -> Outcome {
        self.send(world, self.stranger.address(), next)
    }

    fn send(&mut self, world: &mut World, from: Address, next: Move) -> Outcome {
        if !self.calldata.contains_key(&next) {
            self.calldata.insert(next, self.encode(next).into());
        }
        world.mine(&world.tx(from, self.calldata[&next].clone()))
    }

    fn list(&self, list: List) -> Vec<B256> {
        list.iter().map(|&each| self.permissions[each]).collect()
    }

    fn encode(&self, next: Move) -> Vec<u8> {
        match next {
            Move::Login(key, list) => login(self.key(key), EXPIRY, &self.list(list)).abi_encode(),
            Move::Revoke(key, list) => revoke(self.key(key), &self.list(list)).abi_encode(),
            Move::RevokeKey(key) => revoke_key(self.key(key)).abi_encode(),
            Move::RevokeBothKeys => {
                let signers = KEYS.map(|key| self.key(key)).to_vec();
                revokeKeysCall { signers, origin: ORIGIN.into() }.abi_encode()
            }
            Move::Renounce(_) => renounce(self.wallet()).abi_encode(),
            Move::CancelSignedLogins => cancelSignedLoginsCall.abi_encode(),
            Move::Send(message) => self.sign(message),
        }
    }

    fn sign(&self, Message { author, key, content, nonce }: Message) -> Vec<u8> {
        let author: &dyn Signs = match author {
            Author::Wallet => &self.wallet,
            Author::TheKey => self.keys[key].as_ref(),
            Author::Stranger => &self.stranger,
        };
        let (identity, signer) = (self.wallet(), self.key(key));
        let (origin, deadline) = (ORIGIN.into(), EXPIRY);
        let (expiry, permissions) = match content {
            Content::Grant(list) => (EXPIRY, self.list(list)),
            Content::LoginWithExpiryZero => (U256::ZERO, self.list(LISTS[0])),
            Content::RevokeKey => {
                let message = RevokeKey { identity, signer, origin, nonce, deadline };
                return message.signed(author, &self.domain).abi_encode();
            }
        };
        let message = Login { identity, signer, expiry, permissions, origin, nonce, deadline };
        message.signed(author, &self.domain).abi_encode()
    }
}
