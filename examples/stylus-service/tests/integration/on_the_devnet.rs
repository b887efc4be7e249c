//! The service's wasm against the released program, alone and behind the front.

use std::{fs, process::Command, sync::LazyLock};

use alloy::signers::local::PrivateKeySigner;
use alloy_primitives::{Address, Bytes, U256, hex};
use alloy_sol_types::{SolCall, SolError, SolValue, sol};
use session_key_service::*;
use stylus_devnet::{Chain, Config, DEV_ACCOUNT, Tx};
use stylus_sdk::{ArbResult, abi::CONSTRUCTOR_SELECTOR};

use crate::messages::*;

sol! {
    function login(address key, uint256 expiry, bytes32[] permissions, string origin);
    function revoke(address key, bytes32[] permissions, string origin);
    function setNote(address wallet, string note, uint256 deadline, bytes signature);
    function noteOf(address wallet) returns (string);
}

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
    let build = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/build")).output().unwrap();
    assert!(build.status.success(), "{}", String::from_utf8_lossy(&build.stderr));
    let notes = fs::read(String::from_utf8(build.stdout).unwrap().trim()).unwrap();

    let mut chain = Chain::new(Config::default());
    // A program expires after a year, so all of it happens on one day.
    chain.set_next_timestamp(EXPIRY - 86_400);
    let released = include_bytes!("../../../../dist/session_key_registry.wasm");
    let program = chain.deploy_program(released).unwrap().address;
    let service = chain.deploy_program(&notes).unwrap().address;
    let front: serde_json::Value =
        serde_json::from_str(include_str!("../../../../dist/front.json")).unwrap();
    let init = [hex::decode(front["initCode"].as_str().unwrap()).unwrap(), program.abi_encode()];
    let create = Tx { from: DEV_ACCOUNT, data: init.concat().into(), ..Tx::default() };
    let registry = chain.send(&create).unwrap().created.unwrap();
    World { chain, program, registry, service }
});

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
        let call = loginCall::new((key, U256::from(EXPIRY), vec![permission()], "notes".into()));
        self.send(wallet, self.registry, call.abi_encode()).unwrap();
    }

    fn revoke(&mut self, wallet: Address, key: Address) {
        let call = revokeCall::new((key, vec![permission()], "notes".into()));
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
        sol!(function activateProgram(address program););
        self.chain.bump_stylus_version().unwrap();
        let data = activateProgramCall { program: self.service }.abi_encode().into();
        let (to, value) = (Some(Address::with_last_byte(0x71)), U256::from(10_u64.pow(16)));
        let activate = Tx { from: DEV_ACCOUNT, to, value, data, gas: None };
        assert!(self.chain.send(&activate).unwrap().success);
    }
}

#[test]
fn a_key_acts_from_its_login_until_it_is_revoked_or_expires() {
    let (wallet, signer, permission) = (account(1).address(), account(2), permission());
    let key = signer.address();
    let missing = Err(PermissionNotGranted { wallet, key, permission }.abi_encode());
    let expired = SessionKeyExpired { wallet, key, permission, expiry: U256::from(EXPIRY) };
    for mut world in World::both() {
        assert_eq!(world.set_note(wallet, &signer, 0), missing);
        world.login(wallet, key);
        assert_eq!(world.set_note(wallet, &signer, 0), Ok(key));
        let note = world.send(wallet, world.service, noteOfCall { wallet }.abi_encode());
        assert_eq!(note, Ok("hello".abi_encode()));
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
    let missing = PermissionNotGranted { wallet, key, permission: permission() };
    assert_eq!(fronted.set_note(wallet, &signer, 2), Err(missing.abi_encode()));
}

#[test]
fn an_address_with_no_registry_authorizes_no_key() {
    let registry = Address::repeat_byte(9);
    let verdict = World::asking(registry).set_note(account(1).address(), &account(2), 0);
    assert_eq!(verdict, Err(RegistryUnavailable { registry }.abi_encode()));
}
