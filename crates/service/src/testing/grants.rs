//! The registry's four checks, answered from a table.

use std::collections::BTreeMap;

use alloy_primitives::{Address, B256, U256};
use alloy_sol_types::{Revert, SolError, SolInterface, SolValue, sol};
use stylus_sdk::ArbResult;

sol! {
    interface Checks {
        function authorizationExpiry(address wallet, address key, bytes32 permission);
        function isAuthorized(address wallet, address key, bytes32 permission);
        function requireAuthorized(address wallet, address key, bytes32 permission);
        function authorizationExpiries(address wallet, address key, bytes32[] permissions);
    }
}

/// Expiries by wallet, key and permission.
#[derive(Default)]
pub(super) struct Grants(BTreeMap<(Address, Address, B256), U256>);

impl Grants {
    pub(super) fn set(&mut self, wallet: Address, key: Address, permission: B256, expiry: U256) {
        self.0.insert((wallet, key, permission), expiry);
    }

    pub(super) fn answer(&self, input: &[u8], now: U256) -> ArbResult {
        use Checks::ChecksCalls as Call;
        let expiry = |wallet, key, permission| {
            self.0.get(&(wallet, key, permission)).copied().unwrap_or_default()
        };
        let require = |expiry: U256| match expiry {
            U256::ZERO => Err(Revert::from("Permission not granted").abi_encode()),
            _ if expiry < now => Err(Revert::from("Session key expired").abi_encode()),
            _ => Ok(Vec::new()),
        };
        match Call::abi_decode_validate(input) {
            Ok(Call::authorizationExpiry(call)) => {
                Ok(expiry(call.wallet, call.key, call.permission).abi_encode())
            }
            Ok(Call::isAuthorized(call)) => {
                Ok(require(expiry(call.wallet, call.key, call.permission)).is_ok().abi_encode())
            }
            Ok(Call::requireAuthorized(call)) => {
                require(expiry(call.wallet, call.key, call.permission))
            }
            Ok(Call::authorizationExpiries(call)) => {
                let expiries = call.permissions.iter().map(|p| expiry(call.wallet, call.key, *p));
                Ok(Vec::from_iter(expiries).abi_encode())
            }
            // A revert would let a test of a refusal pass for the wrong reason.
            Err(_) => panic!("TestChain's registry has only the four checks: use the devnet"),
        }
    }
}
