//! Each of the registry's functions, against the released program and against no program.

use std::{cell::RefCell, rc::Rc};

use alloy::signers::{SignerSync, local::PrivateKeySigner};
use alloy_primitives::{Address, B256, Bytes, U256};
use alloy_sol_types::{Revert, SolError, SolStruct, eip712_domain, sol};
use serde_json::Value;
use session_key_service::{Registry, RegistryUnavailable, testing::TestChain};
use stylus_devnet::{Chain, Config, Tx};
use stylus_sdk::{prelude::*, stylus_core::calls::errors::Error};

use crate::program::{NOW, deployed, forward};

sol! {
    struct Login { address identity; address signer; uint256 expiry; bytes32[] permissions; string origin; uint256 nonce; uint256 deadline; }
    struct RevokeKey { address identity; address signer; string origin; uint256 nonce; uint256 deadline; }
}

const SERVICE: Address = Address::repeat_byte(0xaa);
const KEY: Address = Address::repeat_byte(0xbb);
const OTHER_KEY: Address = Address::repeat_byte(0xcc);
const READ: B256 = B256::repeat_byte(1);
const WRITE: B256 = B256::repeat_byte(2);
const EXPIRY: U256 = U256::from_limbs([NOW, 0, 0, 0]);

/// The storage of a service, which the SDK asks for before a call that may write.
struct Storage;

#[allow(unsafe_code, reason = "the trait is unsafe, and this storage has nothing to alias")]
unsafe impl TopLevelStorage for Storage {}

fn writing() -> Call<true, false> {
    Call::new_mutating(&mut Storage)
}

fn refusal<T>(reason: &str) -> Result<T, Error> {
    Err(Error::Revert(Revert::from(reason).abi_encode()))
}

struct World {
    vm: TestChain,
    chain: Rc<RefCell<Chain>>,
    registry: Registry,
}

impl World {
    /// `SERVICE` is the sender, and has granted `READ` and `WRITE` to `KEY`.
    fn new() -> Self {
        let (chain, program) = deployed();
        let (vm, chain) = (TestChain::new(), Rc::new(RefCell::new(chain)));
        let world = Self { vm, chain, registry: Registry::new(program) };
        world.send_as(SERVICE, U256::ZERO);
        world.login(KEY, EXPIRY, &[READ, WRITE]);
        world
    }

    fn send_as(&self, from: Address, value: U256) {
        self.chain.borrow_mut().set_balance(from, U256::from(u64::MAX));
        let template = Tx { from, to: Some(self.registry.address), value, ..Tx::default() };
        forward(&self.vm, self.registry.address, &self.chain, template);
    }

    fn login(&self, key: Address, expiry: U256, permissions: &[B256]) {
        self.registry
            .login(&self.vm, writing(), key, expiry, permissions.into(), "app".into())
            .unwrap();
    }

    fn expiries(&self, wallet: Address, key: Address) -> Vec<U256> {
        self.registry
            .authorization_expiries(&self.vm, Call::new(), wallet, key, vec![READ, WRITE])
            .unwrap()
    }

    fn sign(&self, signer: &PrivateKeySigner, message: &impl SolStruct) -> Bytes {
        let domain = eip712_domain! {
            name: "SessionKeyRegistry",
            version: "1",
            chain_id: Config::default().chain_id,
            verifying_contract: self.registry.address,
        };
        signer.sign_hash_sync(&message.eip712_signing_hash(&domain)).unwrap().as_bytes().into()
    }
}

#[test]
fn the_checks_tell_a_valid_key_from_an_expired_one_and_a_stranger() {
    let world = World::new();
    let World { vm, registry, .. } = &world;
    world.login(KEY, U256::ONE, &[WRITE]);
    assert_eq!(world.expiries(SERVICE, KEY), [EXPIRY, U256::ONE]);
    for (key, permission, expiry, verdict) in [
        (KEY, READ, EXPIRY, Ok(())),
        (KEY, WRITE, U256::ONE, refusal("Session key expired")),
        (OTHER_KEY, READ, U256::ZERO, refusal("Permission not granted")),
    ] {
        assert_eq!(
            registry.authorization_expiry(vm, Call::new(), SERVICE, key, permission),
            Ok(expiry)
        );
        assert_eq!(
            registry.is_authorized(vm, Call::new(), SERVICE, key, permission),
            Ok(verdict.is_ok())
        );
        assert_eq!(registry.require_authorized(vm, Call::new(), SERVICE, key, permission), verdict);
    }
}

#[test]
fn the_lists_decode() {
    let World { vm, registry, .. } = &World::new();
    let held = registry.authorizations(vm, Call::new(), SERVICE, KEY);
    assert_eq!(held, Ok((SERVICE, KEY, vec![READ, WRITE], EXPIRY)));
    let nothing = registry.authorizations(vm, Call::new(), SERVICE, OTHER_KEY);
    assert_eq!(nothing, Ok(Default::default()));
    let grants = registry.grants_of(vm, Call::new(), SERVICE, KEY);
    assert_eq!(grants, Ok((vec![READ, WRITE], vec![EXPIRY; 2])));
    let keys = registry.session_keys_of(vm, Call::new(), SERVICE, U256::ZERO, U256::from(10));
    assert_eq!(keys, Ok((vec![KEY], U256::ZERO)));
}

#[test]
fn the_domain_decodes() {
    let World { vm, registry, .. } = &World::new();
    let (name, version, id) = ("SessionKeyRegistry".into(), "1".into(), Config::default().chain_id);
    let domain = ([15].into(), name, version, U256::from(id), registry.address, B256::ZERO, vec![]);
    assert_eq!(registry.eip_712_domain(vm, Call::new()), Ok(domain));
}

#[test]
fn each_revocation_clears_what_it_names() {
    let world = World::new();
    let World { vm, registry, .. } = &world;
    let (origin, cleared) = (|| String::from("app"), [U256::ZERO; 2]);
    registry.revoke(vm, writing(), KEY, vec![READ], origin()).unwrap();
    assert_eq!(world.expiries(SERVICE, KEY), [U256::ZERO, EXPIRY]);
    registry.revoke_key(vm, writing(), KEY, origin()).unwrap();
    assert_eq!(world.expiries(SERVICE, KEY), cleared);

    world.login(KEY, EXPIRY, &[READ]);
    world.login(OTHER_KEY, EXPIRY, &[WRITE]);
    registry.revoke_keys(vm, writing(), vec![KEY, OTHER_KEY], origin()).unwrap();
    assert_eq!([KEY, OTHER_KEY].map(|key| world.expiries(SERVICE, key)), [cleared; 2]);

    world.login(KEY, EXPIRY, &[READ]);
    world.send_as(KEY, U256::ZERO);
    registry.renounce(vm, writing(), SERVICE, origin()).unwrap();
    assert_eq!(world.expiries(SERVICE, KEY), cleared);
    let again = registry.renounce(vm, writing(), SERVICE, origin());
    assert!(matches!(again, Err(Error::Revert(data)) if !data.is_empty()));
}

#[test]
fn login_and_fund_grants_and_pays() {
    let world = World::new();
    let World { vm, registry, chain } = &world;
    let value = U256::from(7);
    // The double's contracts do not see the value, so the devnet's transaction repeats it.
    world.send_as(SERVICE, value);
    let paying = Call::new_payable(&mut Storage, value);
    registry.login_and_fund(vm, paying, OTHER_KEY, EXPIRY, vec![READ], "app".into()).unwrap();
    world.send_as(SERVICE, U256::ZERO);
    assert_eq!(world.expiries(SERVICE, OTHER_KEY), [EXPIRY, U256::ZERO]);
    assert_eq!(chain.borrow().balance(OTHER_KEY), value);
}

#[test]
fn signed_calls_take_effect_and_move_the_nonces() {
    let world = World::new();
    let World { vm, registry, .. } = &world;
    let wallet = PrivateKeySigner::random();
    let (identity, signer, nonce, deadline) = (wallet.address(), KEY, U256::ZERO, U256::MAX);
    let (expiry, origin) = (EXPIRY, || String::from("app"));

    let login = Login {
        identity,
        signer,
        expiry,
        permissions: vec![READ],
        origin: origin(),
        nonce,
        deadline,
    };
    let signature = world.sign(&wallet, &login);
    registry
        .login_with_signature(
            vm,
            writing(),
            identity,
            signer,
            expiry,
            vec![READ],
            origin(),
            deadline,
            signature,
        )
        .unwrap();
    assert_eq!(world.expiries(identity, KEY), [EXPIRY, U256::ZERO]);
    assert_eq!(registry.nonces(vm, Call::new(), identity, KEY), Ok((U256::ONE, U256::ZERO)));

    let signature =
        world.sign(&wallet, &RevokeKey { identity, signer, origin: origin(), nonce, deadline });
    registry
        .revoke_key_with_signature(vm, writing(), identity, signer, origin(), deadline, signature)
        .unwrap();
    assert_eq!(world.expiries(identity, KEY), [U256::ZERO; 2]);

    registry.cancel_signed_logins(vm, writing()).unwrap();
    let (login_nonce, _) = registry.nonces(vm, Call::new(), SERVICE, KEY).unwrap();
    assert_ne!(login_nonce >> 192, U256::ZERO, "the epoch");
}

/// Calls each function once, and gives its name and its error.
fn call_each(vm: &TestChain, registry: Registry) -> Vec<(&'static str, Option<Error>)> {
    let (view, number, text, bytes) = (Call::new, U256::ONE, String::new, Bytes::new);
    let paying = Call::new_payable(&mut Storage, number);
    vec![
        (
            "authorizationExpiries",
            registry.authorization_expiries(vm, view(), SERVICE, KEY, vec![]).err(),
        ),
        (
            "authorizationExpiry",
            registry.authorization_expiry(vm, view(), SERVICE, KEY, READ).err(),
        ),
        ("authorizations", registry.authorizations(vm, view(), SERVICE, KEY).err()),
        ("cancelSignedLogins", registry.cancel_signed_logins(vm, writing()).err()),
        ("eip712Domain", registry.eip_712_domain(vm, view()).err()),
        ("grantsOf", registry.grants_of(vm, view(), SERVICE, KEY).err()),
        ("isAuthorized", registry.is_authorized(vm, view(), SERVICE, KEY, READ).err()),
        ("login", registry.login(vm, writing(), KEY, number, vec![], text()).err()),
        ("loginAndFund", registry.login_and_fund(vm, paying, KEY, number, vec![], text()).err()),
        (
            "loginWithSignature",
            registry
                .login_with_signature(
                    vm,
                    writing(),
                    SERVICE,
                    KEY,
                    number,
                    vec![],
                    text(),
                    number,
                    bytes(),
                )
                .err(),
        ),
        ("nonces", registry.nonces(vm, view(), SERVICE, KEY).err()),
        ("renounce", registry.renounce(vm, writing(), SERVICE, text()).err()),
        ("requireAuthorized", registry.require_authorized(vm, view(), SERVICE, KEY, READ).err()),
        ("revoke", registry.revoke(vm, writing(), KEY, vec![], text()).err()),
        ("revokeKey", registry.revoke_key(vm, writing(), KEY, text()).err()),
        (
            "revokeKeyWithSignature",
            registry
                .revoke_key_with_signature(vm, writing(), SERVICE, KEY, text(), number, bytes())
                .err(),
        ),
        ("revokeKeys", registry.revoke_keys(vm, writing(), vec![], text()).err()),
        ("sessionKeysOf", registry.session_keys_of(vm, view(), SERVICE, number, number).err()),
    ]
}

#[test]
fn every_function_of_the_abi_fails_at_an_address_with_no_code() {
    let abi = include_str!("../../../../abi/ISessionKeyRegistry.json");
    let abi: Vec<Value> = serde_json::from_str(abi).unwrap();
    let functions = abi.iter().filter(|item| item["type"] == "function");
    let registry = Registry::new(Address::repeat_byte(9));
    let calls = call_each(&TestChain::new(), registry);
    assert_eq!(calls.len(), functions.clone().count());

    let unavailable = RegistryUnavailable { registry: registry.address }.abi_encode();
    for (function, (name, error)) in functions.zip(calls) {
        assert_eq!(function["name"], name);
        if function["stateMutability"] == "view" {
            assert!(matches!(error, Some(Error::AbiDecodingFailed(_))), "{name}: {error:?}");
        } else {
            assert_eq!(error, Some(Error::Revert(unavailable.clone())), "{name}");
        }
    }
}

#[test]
fn a_contract_that_accepts_every_call_authorizes_no_key() {
    let (vm, registry) = (TestChain::new(), Registry::new(Address::repeat_byte(9)));
    for answer in [vec![], vec![0; 32], vec![0xff; 32]] {
        vm.set_contract(registry.address, move |_| Ok(answer.clone()));
        assert!(registry.require_authorized(&vm, Call::new(), SERVICE, KEY, READ).is_err());
    }
}
