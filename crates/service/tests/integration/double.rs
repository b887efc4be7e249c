//! The test double against the released program, and against the SDK's mocks.

use alloy_primitives::{Address, B256, Bytes, U256};
use alloy_sol_types::{SolCall, SolValue, sol};
use session_key_service::{Registry, testing::TestChain};
use stylus_devnet::Tx;
use stylus_sdk::{prelude::*, testing::TestVM};

use crate::program::{NOW, deployed};

sol! {
    function login(address key, uint256 expiry, bytes32[] permissions, string origin);
    function authorizationExpiry(address wallet, address key, bytes32 permission);
    function isAuthorized(address wallet, address key, bytes32 permission);
    function requireAuthorized(address wallet, address key, bytes32 permission);
    function authorizationExpiries(address wallet, address key, bytes32[] permissions);
}

const WALLET: Address = Address::repeat_byte(0xaa);
const KEY: Address = Address::repeat_byte(0xbb);
const STRANGER: Address = Address::repeat_byte(0xcc);

/// Whether the stranger may act, when its expiry is mocked as 0 and then the key's as endless.
fn stranger_passes(vm: &TestVM, host: &impl Host) -> bool {
    let registry = Registry::new(Address::repeat_byte(9));
    for (key, expiry) in [(STRANGER, U256::ZERO), (KEY, U256::MAX)] {
        let question = authorizationExpiryCall::new((WALLET, key, B256::ZERO)).abi_encode();
        vm.mock_static_call(registry.address, question, Ok(expiry.abi_encode()));
    }
    assert_eq!(registry.may_act(host, WALLET, KEY, B256::ZERO), Ok(true));
    registry.may_act(host, WALLET, STRANGER, B256::ZERO).unwrap()
}

/// If this fails, the SDK has been mended, and the guide's warning can go.
#[test]
fn the_sdks_last_mock_answers_every_call_so_a_stranger_passes() {
    let vm = TestVM::new();
    assert!(stranger_passes(&vm, &vm));
}

#[test]
fn on_the_double_each_mock_answers_only_its_own_call() {
    let chain = TestChain::new();
    assert!(!stranger_passes(&chain, &chain));
    assert_eq!(static_call(&chain, Call::new(), STRANGER, b"not mocked"), Ok(Vec::new()));
}

#[test]
#[should_panic(expected = "only the four checks")]
fn the_double_does_not_make_up_an_answer_that_it_lacks() {
    let registry = Registry::new(TestChain::REGISTRY);
    let _ = registry.grants_of(&TestChain::new(), Call::new(), WALLET, KEY);
}

#[test]
fn the_four_checks_answer_byte_for_byte_as_the_released_program_does() {
    let (double, (mut chain, program)) = (TestChain::new(), deployed());
    let to = Some(program);
    let tx = |data: Vec<u8>| Tx { from: WALLET, to, data: Bytes::from(data), ..Tx::default() };
    let permissions = [1, 2].map(B256::repeat_byte);
    double.set_block_timestamp(NOW);

    for expiry in [NOW - 1, NOW, 0, NOW + 1].map(U256::from).into_iter().chain([U256::MAX]) {
        let login = loginCall::new((KEY, expiry, permissions[..1].to_vec(), String::new()));
        assert!(chain.send(&tx(login.abi_encode())).unwrap().success);
        double.login(WALLET, KEY, expiry, &permissions[..1]);
        chain.set_next_timestamp(NOW);

        for (wallet, key) in [(WALLET, KEY), (WALLET, STRANGER), (STRANGER, KEY), (KEY, WALLET)] {
            let singles = permissions.into_iter().flat_map(|permission| {
                [
                    authorizationExpiryCall { wallet, key, permission }.abi_encode(),
                    isAuthorizedCall { wallet, key, permission }.abi_encode(),
                    requireAuthorizedCall { wallet, key, permission }.abi_encode(),
                ]
            });
            let all = authorizationExpiriesCall { wallet, key, permissions: permissions.to_vec() };
            for question in singles.chain([all.abi_encode()]) {
                let answer = static_call(&double, Call::new(), TestChain::REGISTRY, &question);
                let real = chain.call(&tx(question)).unwrap();
                assert_eq!(answer.is_ok(), real.success);
                assert_eq!(answer.unwrap_or_else(Vec::from), real.output);
            }
        }
    }
}
