//! Coverage-guided calls to the contract's router on `TestVM`. `scripts/fuzz` runs it.
//!
//! No input may panic. After each call the logs must be under a wallet that asked, and must tell
//! exactly what the key holds.
#![no_main]

use std::collections::BTreeMap;

use alloy_primitives::{Address, B256, Bytes, U256};
use alloy_sol_types::{SolCall, SolEvent, SolValue, sol};
use libfuzzer_sys::arbitrary::{self, Arbitrary};
use session_key_registry::SessionKeyRegistry;
use stylus_sdk::{abi::router_entrypoint, host::VM, testing::TestVM};

sol!("../../abi/ISessionKeyRegistry.sol");
use ISessionKeyRegistry::*;

/// Calldata is made of words, so that the fuzzer soon finds offsets and accounts that fit.
#[derive(Arbitrary, Debug)]
enum Word {
    Small(u8),
    Offset(u8),
    Any([u8; 32]),
}

#[derive(Arbitrary, Debug)]
struct Call {
    sender: u8,
    /// Whom `ecrecover` names.
    author: u8,
    pays: bool,
    time: u8,
    function: u8,
    words: Vec<Word>,
    tail: Vec<u8>,
}

/// Few accounts, so that calls meet. `Word::Small` names the same ones.
fn account(number: u8) -> Address {
    Address::with_last_byte(number % 4)
}

impl Call {
    fn calldata(&self) -> Vec<u8> {
        // Past the last function, the bytes that follow are the selector.
        let selector = ISessionKeyRegistryCalls::SELECTORS.get(usize::from(self.function % 20));
        let words = self.words.iter().flat_map(|word| match *word {
            Word::Small(number) => B256::with_last_byte(number % 8).0,
            Word::Offset(words) => U256::from(u32::from(words % 16) * 32).to_be_bytes(),
            Word::Any(bytes) => bytes,
        });
        selector.into_iter().flatten().copied().chain(words).chain(self.tail.clone()).collect()
    }

    /// Who speaks in this call. The sender of a signed call speaks for nobody.
    fn asker(&self, calldata: &[u8]) -> Address {
        let signed = [loginWithSignatureCall::SELECTOR, revokeKeyWithSignatureCall::SELECTOR];
        let is_signed = signed.iter().any(|selector| calldata.starts_with(selector));
        account(if is_signed { self.author } else { self.sender })
    }
}

fn route(vm: &TestVM, calldata: Vec<u8>) -> Result<Vec<u8>, Vec<u8>> {
    let host = VM { host: Box::new(vm.clone()) };
    router_entrypoint::<SessionKeyRegistry, SessionKeyRegistry>(calldata, host)
}

fn view<C: SolCall>(vm: &TestVM, call: &C) -> C::Return {
    C::abi_decode_returns_validate(&route(vm, call.abi_encode()).unwrap()).unwrap()
}

fn check_key(vm: &TestVM, identity: Address, signer: Address, logged: &BTreeMap<B256, U256>) {
    let grants = view(vm, &grantsOfCall { identity, signer });
    let mut listed: Vec<_> = grants.permissions.into_iter().zip(grants.expiries).collect();
    listed.sort();
    assert_eq!(listed, Vec::from_iter(logged.clone()));
    let keys = view(vm, &sessionKeysOfCall { identity, cursor: U256::ZERO, limit: U256::MAX });
    let times_listed = keys.signers.iter().filter(|&&key| key == signer).count();
    assert_eq!(times_listed, usize::from(!logged.is_empty()));
}

fn run(calls: Vec<Call>) {
    let vm = TestVM::new();
    let mut logged = BTreeMap::<_, BTreeMap<B256, U256>>::new();
    for call in calls {
        vm.set_sender(account(call.sender));
        vm.set_block_timestamp(u64::from(call.time % 8));
        vm.set_value(U256::from(call.pays));
        // `TestVM` gives the last mock's data to every call, `ecrecover` included.
        vm.mock_static_call(Address::ZERO, vec![], Ok(account(call.author).abi_encode()));
        let (calldata, old_logs) = (call.calldata(), vm.get_emitted_logs().len());
        let asker = call.asker(&calldata);
        let _ = route(&vm, calldata);
        vm.set_value(U256::ZERO);

        for (topics, data) in vm.get_emitted_logs().split_off(old_logs) {
            if topics[0] != AuthorizationsUpdated_0::SIGNATURE_HASH {
                continue;
            }
            let identity = Address::from_word(topics[1]);
            let (signer, expiry, permissions, _) =
                <(Address, U256, Vec<B256>, Bytes)>::abi_decode_params(&data).unwrap();
            assert!(asker == identity || asker == signer && expiry.is_zero());
            let grants = logged.entry((identity, signer)).or_default();
            grants.extend(permissions.into_iter().map(|permission| (permission, expiry)));
            grants.retain(|_, expiry| !expiry.is_zero());
        }
        for (&(identity, signer), grants) in &logged {
            check_key(&vm, identity, signer, grants);
        }
    }
}

libfuzzer_sys::fuzz_target!(|calls: Vec<Call>| run(calls));
