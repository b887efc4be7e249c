//! A service that logs each wallet's note and keeps its hash. Anyone may send a change, but the
//! wallet or one of its session keys must have signed it.

#![allow(missing_docs, reason = "the SDK's macros add public items")]

extern crate alloc;

use alloy_primitives::{Address, B256, Bytes, U256, keccak256};
use alloy_sol_types::{SolError, SolStruct, eip712_domain, sol};
use session_key_service::{Registry, permission};
use stylus_sdk::{
    prelude::*,
    storage::{StorageAddress, StorageB256, StorageMap, StorageU256},
};

sol! {
    /// The message. A key needs the permission to sign it for this service.
    ///
    /// Several wallets may have authorized one key, so it names the wallet. The nonce makes it
    /// good only once, and the deadline stops it from coming back if the key is renewed.
    struct SetNote {
        address wallet;
        string note;
        uint256 nonce;
        uint256 deadline;
    }

    event NoteSet(address indexed wallet, address indexed signer, string note);

    error DeadlinePassed(uint256 deadline);
}

#[storage]
#[entrypoint]
pub struct Notes {
    registry: StorageAddress,
    /// The text is in the log. The SDK's `StorageString` would take the code past its size limit.
    note_hashes: StorageMap<Address, StorageB256>,
    nonces: StorageMap<Address, StorageU256>,
}

#[public]
impl Notes {
    #[constructor]
    pub fn constructor(&mut self, registry: Address) {
        self.registry.set(registry);
    }

    pub fn note_hash_of(&self, wallet: Address) -> B256 {
        self.note_hashes.get(wallet)
    }

    /// The nonce that the wallet's next message must carry.
    pub fn nonce_of(&self, wallet: Address) -> U256 {
        self.nonces.get(wallet)
    }

    /// Takes a signed [`SetNote`], and returns who signed it.
    pub fn set_note(
        &mut self,
        wallet: Address,
        note: String,
        deadline: U256,
        signature: Bytes,
    ) -> Result<Address, Vec<u8>> {
        if U256::from(self.vm().block_timestamp()) > deadline {
            return Err(DeadlinePassed { deadline }.abi_encode());
        }
        let message = SetNote { wallet, note, nonce: self.nonces.get(wallet), deadline };
        let service = self.vm().contract_address();
        let permission = permission::for_service(service, message.eip712_type_hash());
        let (registry, digest) = (Registry::new(self.registry.get()), self.digest(&message));
        let signer = registry.require_signer(self.vm(), wallet, permission, digest, &signature)?;

        self.nonces.insert(wallet, message.nonce + U256::ONE);
        self.note_hashes.insert(wallet, keccak256(&message.note));
        self.vm().log(NoteSet { wallet, signer, note: message.note });
        Ok(signer)
    }
}

impl Notes {
    /// Ties a message to this chain and this service.
    fn digest(&self, message: &SetNote) -> B256 {
        message.eip712_signing_hash(&eip712_domain! {
            name: "Notes",
            chain_id: self.vm().chain_id(),
            verifying_contract: self.vm().contract_address(),
        })
    }
}
