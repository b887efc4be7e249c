//! A few wallets that grant, hold, relay and forge at random.

use alloy::{
    primitives::{Address, Bytes, Signature, U256},
    sol_types::{SolCall, SolStruct},
};
use fastrand::Rng;
use registry_harness::{
    P256Key, World,
    abi::*,
    signing::{self, Login, RevokeKey, Signs},
};
use stylus_devnet::Tx;

use crate::{
    model::{Model, Pair},
    random::{self, pick},
};

/// A transaction, the key that it is about, and who signed the message in it, if anyone.
#[derive(Clone, Debug)]
pub(super) struct Move {
    pub(super) tx: Tx,
    pub(super) pair: Pair,
    pub(super) author: Option<Address>,
}

pub(super) struct Actors {
    /// The last has a P-256 key, which must never pass for a wallet's.
    wallets: Vec<Box<dyn Signs>>,
    /// Signed calls that were sent before, to be sent again.
    overheard: Vec<Move>,
}

impl Actors {
    pub(super) fn new(world: &mut World) -> Self {
        let [first, second] = [0, 1].map(|number| Box::new(signing::wallet(number)));
        let wallets: Vec<Box<dyn Signs>> = vec![first, second, Box::new(P256Key::new(0))];
        for wallet in &wallets {
            world.chain.set_balance(wallet.address(), U256::from(u64::MAX));
        }
        Self { wallets, overheard: Vec::new() }
    }

    pub(super) fn next(&mut self, rng: &mut Rng, world: &World, model: &Model) -> Move {
        let mut next = match rng.u8(..20) {
            0 if !self.overheard.is_empty() => pick(rng, &self.overheard),
            0..4 => self.signed(rng, world, model),
            4..8 => self.read(rng, world),
            _ => self.write(rng, world),
        };
        if rng.u8(..4) == 0 {
            let mut data = next.tx.data.to_vec();
            random::mutate(rng, &mut data);
            next.tx.data = data.into();
        }
        if rng.u8(..50) == 0 {
            next.tx.value = U256::ONE;
        }
        next
    }

    fn anyone(&self, rng: &mut Rng) -> Address {
        self.wallets[rng.usize(..self.wallets.len())].address()
    }

    fn any_pair(&self, rng: &mut Rng) -> Pair {
        let signer = if rng.u8(..5) == 0 { Address::ZERO } else { self.anyone(rng) };
        (self.anyone(rng), signer)
    }

    fn write(&self, rng: &mut Rng, world: &World) -> Move {
        let pair @ (mut from, signer) = self.any_pair(rng);
        let (expiry, permissions) = (random::expiry(rng), random::permission_list(rng));
        let (origin, mut value) = (random::origin(rng), U256::ZERO);
        let data = match rng.u8(..25) {
            0..11 => loginCall { signer, expiry, permissions, origin }.abi_encode(),
            11..13 => {
                value = U256::from(rng.u8(..3));
                loginAndFundCall { signer, expiry, permissions, origin }.abi_encode()
            }
            13..21 => revokeCall { signer, permissions, origin }.abi_encode(),
            21 => revokeKeyCall { signer, origin }.abi_encode(),
            22 => {
                let signers = (0..rng.u8(..3)).map(|_| self.any_pair(rng).1).collect();
                revokeKeysCall { signers, origin }.abi_encode()
            }
            23 => cancelSignedLoginsCall.abi_encode(),
            _ => {
                from = self.anyone(rng);
                renounceCall { identity: pair.0, origin }.abi_encode()
            }
        };
        Move { tx: Tx { value, ..world.tx(from, data) }, pair, author: None }
    }

    fn read(&self, rng: &mut Rng, world: &World) -> Move {
        let pair @ (identity, signer) = self.any_pair(rng);
        let permission = pick(rng, &random::permission_pool());
        let data = match rng.u8(..9) {
            0 => expiry_of(identity, signer, permission).abi_encode(),
            1 => isAuthorizedCall { identity, signer, permission }.abi_encode(),
            2 => requireAuthorizedCall { identity, signer, permission }.abi_encode(),
            3 => authorizationsCall { identity, signer }.abi_encode(),
            4 => authorizationExpiriesCall {
                identity,
                signer,
                permissions: random::permission_list(rng),
            }
            .abi_encode(),
            5 => grantsOfCall { identity, signer }.abi_encode(),
            6 => noncesCall { identity, signer }.abi_encode(),
            7 => eip712DomainCall.abi_encode(),
            _ => {
                let (_, cursor) = world.page(self.anyone(rng), U256::ZERO, rng.usize(..5));
                sessionKeysOfCall { identity, cursor, limit: U256::from(rng.u8(..5)) }.abi_encode()
            }
        };
        Move { tx: world.tx(self.anyone(rng), data), pair, author: None }
    }

    fn signed(&mut self, rng: &mut Rng, world: &World, model: &Model) -> Move {
        let pair @ (identity, signer) = self.any_pair(rng);
        let other = self.anyone(rng);
        let author = pick(rng, &[identity, identity, other]);
        let ((login_nonce, revocation_nonce), origin) = (model.nonces(pair), random::origin(rng));
        let deadline = U256::from(world.now() + pick(rng, &[0, 1, 2, 1000, 1000, 1000]) - 1);
        // A message for the next nonce fails now, and may be good when it is sent again.
        let ahead = U256::from(rng.u8(..6) == 0);
        let data = if rng.u8(..3) == 0 {
            let nonce = revocation_nonce + ahead;
            let message = RevokeKey { identity, signer, origin, nonce, deadline };
            message.call(self.sign(rng, author, world, &message)).abi_encode()
        } else {
            let (expiry, permissions) = (random::expiry(rng), random::permission_list(rng));
            let nonce = login_nonce + ahead;
            let message = Login { identity, signer, expiry, permissions, origin, nonce, deadline };
            message.call(self.sign(rng, author, world, &message)).abi_encode()
        };
        let signed = Move { tx: world.tx(self.anyone(rng), data), pair, author: Some(author) };
        self.overheard.push(signed.clone());
        signed
    }

    fn sign(
        &self,
        rng: &mut Rng,
        author: Address,
        world: &World,
        message: &impl SolStruct,
    ) -> Bytes {
        let wallet = self.wallets.iter().find(|wallet| wallet.address() == author).unwrap();
        let long = signing::sign(wallet.as_ref(), &world.domain(), message);
        match Signature::from_raw(&long) {
            Ok(signature) if rng.bool() => signature.as_erc2098().into(),
            _ => long,
        }
    }
}
