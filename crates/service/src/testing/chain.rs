//! What a test sets up, and who answers each call.

use std::{cell::RefCell, collections::BTreeMap, ops::Deref, rc::Rc};

use alloy_primitives::{Address, B256, Signature, U256};
use alloy_sol_types::{SolCall, SolValue};
use stylus_sdk::{ArbResult, prelude::*, testing::TestVM};

use super::grants::Grants;
use crate::signatures::{ECRECOVER, isValidSignatureCall};

type Contract = Rc<dyn Fn(&[u8]) -> ArbResult>;

/// A `TestVM` with a registry and `ecrecover`. Make your service from it: `Service::from(&chain)`.
///
/// It dereferences to the `TestVM`, for the time, the sender and the logs. Clones share everything.
#[derive(Clone, Default)]
pub struct TestChain {
    vm: TestVM,
    world: Rc<RefCell<World>>,
}

#[derive(Default)]
struct World {
    grants: Grants,
    stopped: bool,
    contracts: BTreeMap<Address, Contract>,
}

impl TestChain {
    /// Where its registry is.
    pub const REGISTRY: Address = Address::repeat_byte(0x5e);

    /// A chain on which no key is authorized.
    pub fn new() -> Self {
        Self::default()
    }

    /// As if `wallet` had called the registry's `login`.
    pub fn login(&self, wallet: Address, key: Address, expiry: U256, permissions: &[B256]) {
        for &permission in permissions {
            self.world.borrow_mut().grants.set(wallet, key, permission, expiry);
        }
    }

    /// As if `wallet` had called the registry's `revoke`.
    pub fn revoke(&self, wallet: Address, key: Address, permissions: &[B256]) {
        self.login(wallet, key, U256::ZERO, permissions);
    }

    /// While stopped, the registry fails every call with no data, as a stopped program does.
    pub fn set_stopped(&self, stopped: bool) {
        self.world.borrow_mut().stopped = stopped;
    }

    /// Puts an ERC-1271 wallet at `address`, which asks `accepts` about each digest and signature.
    pub fn set_wallet(&self, address: Address, accepts: impl Fn(B256, &[u8]) -> bool + 'static) {
        self.set_contract(address, move |input| {
            let call = isValidSignatureCall::abi_decode(input).map_err(|_| Vec::new())?;
            let accepted = accepts(call.digest, &call.signature);
            let word = if accepted { &isValidSignatureCall::SELECTOR[..] } else { &[] };
            Ok(B256::right_padding_from(word).to_vec())
        });
    }

    /// Puts a contract at `address`, which turns calldata into return data or revert data.
    pub fn set_contract(&self, address: Address, answer: impl Fn(&[u8]) -> ArbResult + 'static) {
        self.vm.set_code(address, vec![0xfe]);
        self.world.borrow_mut().contracts.insert(address, Rc::new(answer));
    }

    /// What `to` answers, or nothing if that is left to the `TestVM`'s mocks.
    pub(super) fn answer(&self, to: Address, input: &[u8]) -> Option<ArbResult> {
        let world = self.world.borrow();
        match to {
            ECRECOVER => Some(Ok(ecrecover(input).map(|key| key.abi_encode()).unwrap_or_default())),
            Self::REGISTRY if world.stopped => Some(Err(Vec::new())),
            Self::REGISTRY => {
                Some(world.grants.answer(input, U256::from(self.vm.block_timestamp())))
            }
            _ => {
                let contract = world.contracts.get(&to)?.clone();
                // The contract may log a key in or out.
                drop(world);
                Some(contract(input))
            }
        }
    }
}

impl Deref for TestChain {
    type Target = TestVM;

    fn deref(&self) -> &TestVM {
        &self.vm
    }
}

/// Like the precompile, it pads short input with zeros and accepts a high `s`.
fn ecrecover(input: &[u8]) -> Option<Address> {
    let padded = [input, &[0; 128]].concat();
    let [digest, v, r, s] = [0, 32, 64, 96].map(|at| U256::from_be_slice(&padded[at..at + 32]));
    let parity = [27, 28].iter().position(|&known| v == known)? == 1;
    Signature::new(r, s, parity).recover_address_from_prehash(&digest.into()).ok()
}
