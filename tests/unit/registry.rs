//! A registry on a `TestVM`, called through the interface file's bindings.

use alloy_primitives::{Address, B256, U256};
use alloy_sol_types::{SolCall, SolEvent, sol};
use session_key_registry::SessionKeyRegistry;
use stylus_sdk::{abi::router_entrypoint, host::VM, testing::TestVM};

sol!("abi/ISessionKeyRegistry.sol");
pub(crate) use ISessionKeyRegistry::*;

pub(crate) const IDENTITY: Address = Address::repeat_byte(0xa1);
pub(crate) const KEY: Address = Address::repeat_byte(0xb2);
pub(crate) const OTHER: Address = Address::repeat_byte(0xc3);
pub(crate) const NOW: u64 = 1000;
pub(crate) const ORIGIN: &str = "app";

pub(crate) type Log = (Vec<B256>, Vec<u8>);

pub(crate) fn permission(number: u32) -> B256 {
    U256::from(number).into()
}

pub(crate) fn list(numbers: impl IntoIterator<Item = u32>) -> Vec<B256> {
    numbers.into_iter().map(permission).collect()
}

/// What `Registry::nonces` gives for these counts.
pub(crate) fn nonces(epoch: u64, revocations: u64, signed_logins: u64) -> (U256, U256) {
    (U256::from_limbs([signed_logins, 0, revocations, epoch]), U256::from(revocations))
}

pub(crate) fn log(event: &impl SolEvent) -> Log {
    let log = event.encode_log_data();
    (log.topics().to_vec(), log.data.to_vec())
}

/// Both forms of the event, for `KEY` of `IDENTITY`.
pub(crate) fn updated(expiry: u64, permissions: Vec<B256>) -> Vec<Log> {
    let (identity, expiry) = (IDENTITY, U256::from(expiry));
    let deployed = AuthorizationsUpdated_0 {
        identity,
        signer: KEY,
        expiry,
        permissions: permissions.clone(),
        origin: ORIGIN.into(),
    };
    let documented =
        AuthorizationsUpdated_1 { identity, sessionKeyAddress: KEY, permissions, expiry };
    vec![log(&deployed), log(&documented)]
}

pub(crate) fn revoked() -> Vec<Log> {
    vec![log(&AuthorizationsRevoked { identity: IDENTITY, sessionKeyAddress: KEY })]
}

pub(crate) struct Registry {
    pub(crate) vm: TestVM,
}

impl Registry {
    pub(crate) fn new() -> Self {
        let vm = TestVM::new();
        vm.set_block_timestamp(NOW);
        vm.set_sender(IDENTITY);
        Self { vm }
    }

    pub(crate) fn call(&self, calldata: Vec<u8>) -> Result<Vec<u8>, Vec<u8>> {
        let host = VM { host: Box::new(self.vm.clone()) };
        router_entrypoint::<SessionKeyRegistry, SessionKeyRegistry>(calldata, host)
    }

    pub(crate) fn view<C: SolCall>(&self, call: &C) -> C::Return {
        C::abi_decode_returns_validate(&self.call(call.abi_encode()).unwrap()).unwrap()
    }

    /// The call's logs, or its revert data.
    pub(crate) fn send(&self, call: &impl SolCall) -> Result<Vec<Log>, Vec<u8>> {
        let before = self.vm.get_emitted_logs().len();
        self.call(call.abi_encode())?;
        Ok(self.vm.get_emitted_logs().split_off(before))
    }

    pub(crate) fn login(&self, signer: Address, expiry: u64, permissions: Vec<B256>) -> Vec<Log> {
        let expiry = U256::from(expiry);
        self.send(&loginCall { signer, expiry, permissions, origin: ORIGIN.into() }).unwrap()
    }

    pub(crate) fn revoke(&self, signer: Address, permissions: Vec<B256>) -> Vec<Log> {
        self.send(&revokeCall { signer, permissions, origin: ORIGIN.into() }).unwrap()
    }

    pub(crate) fn held(&self, signer: Address) -> Vec<B256> {
        self.view(&grantsOfCall { identity: IDENTITY, signer }).permissions
    }

    /// The login nonce and the revocation nonce of `KEY`.
    pub(crate) fn nonces(&self) -> (U256, U256) {
        let nonces = self.view(&noncesCall { identity: IDENTITY, signer: KEY });
        (nonces.loginNonce, nonces.revocationNonce)
    }
}
