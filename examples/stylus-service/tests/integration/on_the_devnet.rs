//! The service's wasm against the released program, alone and behind the front.

use std::{fs, process::Command, sync::LazyLock};

use alloy::signers::local::PrivateKeySigner;
use alloy_primitives::{Address, Bytes, U256, hex, keccak256};
use alloy_sol_types::{SolCall, SolError, SolValue};
use session_key_service::*;
use stylus_devnet::{Chain, Config, DEV_ACCOUNT, Tx};
use stylus_sdk::{ArbResult, abi::CONSTRUCTOR_SELECTOR};

use crate::{code::*, messages::*};

const EXPIRY: u64 = 2_000_000_000;

#[derive(Clone)]
struct World {
    chain: Chain,
    program: Address,
    /// The address that the service asks: the program's or the front's.
    registry: Address,
    service: Address,
}

/// Both programs and the front, deployed once. The service has no registry yet.
static DEPLOYED: LazyLock<World> = LazyLock::new(|| {
    let notes = fs::read_to_string(run(&mut Command::new("./build")).trim()).unwrap();
    let mut chain = Chain::new(Config::default());
    // A program expires after a year, so all of it happens on one day.
    chain.set_next_timestamp(EXPIRY - 86_400);
    let program = create(&mut chain, init_code(PROGRAM));
    let service = create(&mut chain, notes.trim().parse().unwrap());
    activate(&mut chain, program);
    activate(&mut chain, service);
    let registry =
        create(&mut chain, [init_code(FRONT), program.abi_encode().into()].concat().into());
    World { chain, program, registry, service }
});

fn create(chain: &mut Chain, init_code: Bytes) -> Address {
    let tx = Tx { from: DEV_ACCOUNT, data: init_code, ..Tx::default() };
    chain.send(&tx).unwrap().created.unwrap()
}

fn activate(chain: &mut Chain, program: Address) {
    let data = activateProgramCall { program }.abi_encode().into();
    let tx = Tx { from: DEV_ACCOUNT, to: Some(ARB_WASM), value: DATA_FEE, data, gas: None };
    assert!(chain.send(&tx).unwrap().success);
}

impl World {
    /// With the program alone, and with the front.
    fn both() -> [Self; 2] {
        [DEPLOYED.program, DEPLOYED.registry].map(Self::asking)
    }

    fn asking(registry: Address) -> Self {
        let mut world = Self { registry, ..DEPLOYED.clone() };
        let construct = [&CONSTRUCTOR_SELECTOR.to_be_bytes()[..], &registry.abi_encode()].concat();
        world.send(DEV_ACCOUNT, world.service, construct).unwrap();
        world
    }

    fn send(&mut self, from: Address, to: Address, data: Vec<u8>) -> ArbResult {
        let tx = Tx { from, to: Some(to), data: data.into(), ..Tx::default() };
        let outcome = self.chain.send(&tx).unwrap();
        if outcome.success { Ok(outcome.output.into()) } else { Err(outcome.output.into()) }
    }

    fn login(&mut self, wallet: Address, key: Address) {
        let call = loginCall::new((
            key,
            U256::from(EXPIRY),
            vec![permission(self.service)],
            "notes".into(),
        ));
        self.send(wallet, self.registry, call.abi_encode()).unwrap();
    }

    fn revoke(&mut self, wallet: Address, key: Address) {
        let call = revokeCall::new((key, vec![permission(self.service)], "notes".into()));
        self.send(wallet, self.registry, call.abi_encode()).unwrap();
    }

    /// Sends "hello" for `wallet`, and returns the signer that the service names.
    fn relay(&mut self, wallet: Address, signature: Bytes) -> Result<Address, Vec<u8>> {
        let call = setNoteCall::new((wallet, "hello".into(), U256::MAX, signature));
        let output = self.send(DEV_ACCOUNT, self.service, call.abi_encode())?;
        Ok(Address::abi_decode(&output).unwrap())
    }

    fn set_note(
        &mut self,
        wallet: Address,
        signer: &PrivateKeySigner,
        nonce: u64,
    ) -> Result<Address, Vec<u8>> {
        let hello = message(wallet, "hello", nonce);
        self.relay(wallet, sign(signer, &hello, Config::default().chain_id, self.service))
    }

    /// A new Stylus version stops both programs, and only the service is activated again.
    fn stop_the_registry(&mut self) {
        self.chain.bump_stylus_version().unwrap();
        activate(&mut self.chain, self.service);
    }
}

#[test]
fn a_key_acts_from_its_login_until_it_is_revoked_or_expires() {
    let (wallet, signer, permission) =
        (account(1).address(), account(2), permission(DEPLOYED.service));
    let key = signer.address();
    let missing = Err(PermissionNotGranted { wallet, key, permission }.abi_encode());
    let expired = SessionKeyExpired { wallet, key, permission, expiry: U256::from(EXPIRY) };
    for mut world in World::both() {
        assert_eq!(world.set_note(wallet, &signer, 0), missing);
        world.login(wallet, key);
        assert_eq!(world.set_note(wallet, &signer, 0), Ok(key));
        let note = world.send(wallet, world.service, noteHashOfCall { wallet }.abi_encode());
        assert_eq!(note, Ok(keccak256("hello").to_vec()));
        assert!(world.set_note(wallet, &signer, 0).is_err(), "a replay");

        world.revoke(wallet, key);
        assert_eq!(world.set_note(wallet, &signer, 1), missing);
        world.login(wallet, key);
        world.chain.set_next_timestamp(EXPIRY);
        assert_eq!(world.set_note(wallet, &signer, 1), Ok(key));
        world.chain.set_next_timestamp(EXPIRY + 1);
        assert_eq!(world.set_note(wallet, &signer, 2), Err(expired.abi_encode()));
    }
}

#[test]
fn a_p256_key_acts_until_it_is_revoked() {
    let wallet = account(1).address();
    for mut world in World::both() {
        let [(key, first), (_, second)] = [0, 1].map(|nonce| {
            sign_by_p256(digest(
                &message(wallet, "hello", nonce),
                Config::default().chain_id,
                world.service,
            ))
        });
        world.login(wallet, key);
        assert_eq!(world.relay(wallet, first), Ok(key));
        world.revoke(wallet, key);
        let missing = PermissionNotGranted { wallet, key, permission: permission(world.service) };
        assert_eq!(world.relay(wallet, second), Err(missing.abi_encode()));
    }
}

#[test]
fn a_wallet_acts_for_itself_and_garbage_acts_for_nobody() {
    let (wallet, garbage) = (account(1), Bytes::from([&[0; 64][..], &[27]].concat()));
    let [accepts, echoes] = [0xaa, 0xbb].map(Address::repeat_byte);
    for mut world in World::both() {
        assert_eq!(world.set_note(wallet.address(), &wallet, 0), Ok(wallet.address()));
        world.chain.set_code(accepts, hex!("631626ba7e60e01b5f5260205ff3").into());
        assert_eq!(world.relay(accepts, garbage.clone()), Ok(accepts));

        world.chain.set_code(echoes, hex!("365f5f37365ff3").into());
        for wallet in [wallet.address(), echoes] {
            world.login(wallet, Address::ZERO);
            assert_eq!(world.relay(wallet, garbage.clone()), Err(MalformedSignature.abi_encode()));
        }
        assert_eq!(world.relay(Address::ZERO, garbage.clone()), Err(ZeroWallet.abi_encode()));
    }
}

#[test]
fn while_the_program_is_stopped_keys_work_and_can_be_revoked_only_through_the_front() {
    let (owner, signer) = (account(1), account(2));
    let (wallet, key) = (owner.address(), signer.address());
    let [mut alone, mut fronted] = World::both();
    for world in [&mut alone, &mut fronted] {
        world.login(wallet, key);
        world.stop_the_registry();
        assert_eq!(world.set_note(wallet, &owner, 0), Ok(wallet));
    }
    let unavailable = RegistryUnavailable { registry: alone.registry };
    assert_eq!(alone.set_note(wallet, &signer, 1), Err(unavailable.abi_encode()));

    assert_eq!(fronted.set_note(wallet, &signer, 1), Ok(key));
    fronted.revoke(wallet, key);
    let missing = PermissionNotGranted { wallet, key, permission: permission(DEPLOYED.service) };
    assert_eq!(fronted.set_note(wallet, &signer, 2), Err(missing.abi_encode()));
}

#[test]
fn an_address_with_no_registry_authorizes_no_key() {
    let registry = Address::repeat_byte(9);
    let verdict = World::asking(registry).set_note(account(1).address(), &account(2), 0);
    assert_eq!(verdict, Err(RegistryUnavailable { registry }.abi_encode()));
}
