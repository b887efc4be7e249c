//! What a test sets up, and who answers each call.

use std::{cell::RefCell, collections::BTreeMap, ops::Deref, rc::Rc};

use alloy_primitives::{Address, B256, U256};
use alloy_sol_types::SolCall;
use stylus_sdk::{ArbResult, prelude::*, testing::TestVM};

use super::{grants::Grants, precompiles};
use crate::signatures::isValidSignatureCall;

/// What makes an account a contract. It is never run.
const SOME_CODE: [u8; 1] = [0xfe];

type Contract = Rc<dyn Fn(&[u8]) -> ArbResult>;

/// A `TestVM` with a registry, and with the precompiles that check signatures. Make your service
/// from it: `Service::from(&chain)`.
///
/// It dereferences to the `TestVM`, for the time, the sender and the logs. Clones share everything.
/// Each of its mocks answers only its own call. Like `TestVM`, it counts no gas and does not undo
/// the writes of a method that fails.
///
/// The registry has the four checks. Any other call to it panics, so that no test passes on an
/// invented answer.
#[derive(Clone)]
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
    /// It may replace a precompile.
    pub fn set_contract(&self, address: Address, answer: impl Fn(&[u8]) -> ArbResult + 'static) {
        self.vm.set_code(address, SOME_CODE.into());
        self.world.borrow_mut().contracts.insert(address, Rc::new(answer));
    }

    /// What `to` answers, or nothing if that is left to the `TestVM`'s mocks.
    pub(super) fn answer(&self, to: Address, input: &[u8]) -> Option<ArbResult> {
        let world = self.world.borrow();
        match to {
            Self::REGISTRY if world.stopped => Some(Err(Vec::new())),
            Self::REGISTRY => {
                Some(world.grants.answer(input, U256::from(self.vm.block_timestamp())))
            }
            _ => {
                let Some(contract) = world.contracts.get(&to).cloned() else {
                    return precompiles::answer(to, input).map(Ok);
                };
                // The contract may log a key in or out.
                drop(world);
                Some(contract(input))
            }
        }
    }
}

impl Default for TestChain {
    fn default() -> Self {
        let vm = TestVM::default();
        vm.set_code(Self::REGISTRY, SOME_CODE.into());
        Self { vm, world: Rc::default() }
    }
}

impl Deref for TestChain {
    type Target = TestVM;

    fn deref(&self) -> &TestVM {
        &self.vm
    }
}
