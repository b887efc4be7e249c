//! A chain with a registry on it and a clock that stands still.

use std::{ops::Range, sync::LazyLock};

use alloy::{
    primitives::{Address, B256, Bytes, U256, keccak256, uint},
    sol_types::{Eip712Domain, SolCall, SolError},
};
use stylus_devnet::{Chain, Config, Outcome, TEST_ACCOUNTS, Tx};

use crate::{
    Solidity,
    abi::{grantsOfCall, noncesCall, sessionKeysOfCall},
    front_init_code,
    mirrors::Mirrors,
    signing::{self, Login, RevokeKey},
    wasm,
};

/// The time of every block, unless a test moves it.
pub const NOW: u64 = 1_800_000_000;
/// A time after [`NOW`].
pub const EXPIRY: U256 = uint!(1_900_000_000_U256);
/// A funded wallet.
pub const IDENTITY: Address = TEST_ACCOUNTS[0];
/// Another funded wallet, which is granted nothing.
pub const STRANGER: Address = TEST_ACCOUNTS[1];
/// A session key.
pub const KEY: Address = Address::repeat_byte(0xb2);
/// The origin of the shorthand calls.
pub const ORIGIN: &str = "synapse";

/// Distinct permissions that look like real ones.
pub fn permissions(numbers: Range<u32>) -> Vec<B256> {
    numbers.map(|number| keccak256(number.to_be_bytes())).collect()
}

/// An address that looks like a real one.
pub fn address(number: u32) -> Address {
    Address::from_word(keccak256(number.to_le_bytes()))
}

/// A chain and the registry on it. A clone is independent.
#[derive(Clone)]
pub struct World {
    /// The chain.
    pub chain: Chain,
    /// The registry's address.
    pub registry: Address,
    now: u64,
    mirrors: Mirrors,
}

impl World {
    /// The released program, activated and cached.
    pub fn stylus() -> Self {
        static WORLD: LazyLock<World> = LazyLock::new(|| World::with_program(wasm()));
        WORLD.clone()
    }

    /// The same, but every call is also given to the front and to the mock, and each must answer,
    /// log and store exactly as the program does.
    pub fn mirrored() -> Self {
        static WORLD: LazyLock<World> = LazyLock::new(|| {
            let mut world = World::stylus();
            let second_program = Address::repeat_byte(0x57);
            world.chain.set_code(second_program, world.chain.code(world.registry));
            let front = world.create(front_init_code(second_program));
            world.mirrors.add("the front", world.chain.code(front));
            world.mirrors.add("the mock", Solidity::mock().deployed_bytecode);
            world
        });
        WORLD.clone()
    }

    /// A new front, with this world's program behind it, as the registry.
    pub fn behind_front(mut self) -> Self {
        self.registry = self.create(front_init_code(self.registry));
        self
    }

    fn create(&mut self, data: Bytes) -> Address {
        self.mine(&Tx { from: STRANGER, data, ..Tx::default() }).created.expect("it deploys")
    }

    /// The Solidity twin, at the same address.
    pub fn twin() -> Self {
        let mut world = Self::stylus();
        world.chain.set_code(world.registry, Solidity::twin().deployed_bytecode);
        world
    }

    /// A chain with no registry yet.
    pub fn empty_chain() -> Chain {
        // Gas bounds every call here; a time limit would only make a busy machine fail.
        let execution_timeout = std::time::Duration::from_secs(3600);
        let mut chain = Chain::new(Config { execution_timeout, ..Config::default() });
        chain.set_next_timestamp(NOW);
        chain
    }

    /// Any program, activated and cached.
    pub fn with_program(wasm: &[u8]) -> Self {
        let mut chain = Self::empty_chain();
        let registry = chain.deploy_program(wasm).expect("it activates").address;
        chain.set_cached(registry, true).expect("it can be cached");
        Self::new(chain, registry)
    }

    /// Treats the contract at `registry` as the registry.
    pub fn new(mut chain: Chain, registry: Address) -> Self {
        chain.set_next_timestamp(NOW);
        Self { chain, registry, now: NOW, mirrors: Mirrors::default() }
    }

    /// The time of the next block.
    pub fn now(&self) -> u64 {
        self.now
    }

    /// Sets the time of the blocks to come.
    pub fn set_time(&mut self, now: u64) {
        self.now = now;
        self.chain.set_next_timestamp(now);
    }

    /// A transaction to the registry.
    pub fn tx(&self, from: Address, data: impl Into<Bytes>) -> Tx {
        Tx { from, to: Some(self.registry), data: data.into(), ..Tx::default() }
    }

    /// Mines a transaction, whatever comes of it.
    pub fn mine(&mut self, tx: &Tx) -> Outcome {
        let outcome = self.mirrors.send(&mut self.chain, self.registry, tx);
        self.chain.set_next_timestamp(self.now);
        outcome
    }

    /// Sends a call that must succeed.
    #[track_caller]
    pub fn send(&mut self, from: Address, call: &impl SolCall) -> Outcome {
        let outcome = self.mine(&self.tx(from, call.abi_encode()));
        assert!(outcome.success, "{outcome:?}");
        outcome
    }

    /// Sends a call that must revert with `error`.
    #[track_caller]
    pub fn refuses(
        &mut self,
        from: Address,
        call: &impl SolCall,
        error: &impl SolError,
    ) -> Outcome {
        let outcome = self.mine(&self.tx(from, call.abi_encode()));
        assert_eq!((outcome.success, &outcome.output), (false, &error.abi_encode().into()));
        outcome
    }

    /// Reads from the registry.
    #[track_caller]
    pub fn view<C: SolCall>(&self, call: &C) -> C::Return {
        let outcome = self.chain.call(&self.tx(STRANGER, call.abi_encode())).expect("a valid call");
        assert!(outcome.success, "{outcome:?}");
        C::abi_decode_returns_validate(&outcome.output).expect("the declared type")
    }

    /// The permissions that `grantsOf` lists.
    pub fn held(&self, identity: Address, signer: Address) -> Vec<B256> {
        self.view(&grantsOfCall { identity, signer }).permissions
    }

    /// One page of `sessionKeysOf`, and the next cursor.
    pub fn page(&self, identity: Address, cursor: U256, limit: usize) -> (Vec<Address>, U256) {
        let page = self.view(&sessionKeysOfCall { identity, cursor, limit: U256::from(limit) });
        (page.signers, page.next)
    }

    /// The registry's EIP-712 domain.
    pub fn domain(&self) -> Eip712Domain {
        signing::domain(Config::default().chain_id, self.registry)
    }

    /// A login of four permissions that is good now.
    pub fn login_message(&self, identity: Address, signer: Address) -> Login {
        Login {
            identity,
            signer,
            expiry: EXPIRY,
            permissions: permissions(0..4),
            origin: ORIGIN.into(),
            nonce: self.view(&noncesCall { identity, signer }).loginNonce,
            deadline: EXPIRY,
        }
    }

    /// A revocation that is good now.
    pub fn revocation_message(&self, identity: Address, signer: Address) -> RevokeKey {
        let nonce = self.view(&noncesCall { identity, signer }).revocationNonce;
        RevokeKey { identity, signer, origin: ORIGIN.into(), nonce, deadline: EXPIRY }
    }
}
