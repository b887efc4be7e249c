//! The accounts of a new chain. No transaction makes them, so every key starts at nonce 0.

use std::sync::LazyLock;

use alloy_primitives::{Address, Bytes, U256, address, bytes, hex};
use revm::{bytecode::opcode::*, state::AccountInfo};

use crate::{
    arbos::{self, abi::ARB_OWNER},
    config::{Config, DEV_ACCOUNT, TEST_ACCOUNTS},
    state::{State, bytecode},
};

/// 10,000 ether.
const BALANCE: u128 = 10_000 * 10_u128.pow(18);

const MULTICALL3: Address = address!("ca11bde05977b3631167028862be2a173976ca11");
const CREATE2_DEPLOYER: Address = address!("4e59b44847b379578588920ca78fbf26c0b4956c");

/// Hashed and analysed once, for all chains of a process.
static CONTRACTS: LazyLock<[(Address, AccountInfo); 2]> = LazyLock::new(|| {
    let multicall3 = hex::decode(include_str!("../../contracts/Multicall3.hex").trim());
    [
        (MULTICALL3, contract(multicall3.expect("the file is hex").into())),
        (CREATE2_DEPLOYER, contract(create2_deployer())),
    ]
});

pub(super) fn state(config: &Config) -> State {
    let mut state = State::default();
    for account in TEST_ACCOUNTS.into_iter().chain([DEV_ACCOUNT]) {
        state.set_account(account, AccountInfo::default().with_balance(U256::from(BALANCE)), 0);
    }
    for (address, account) in CONTRACTS.iter() {
        state.set_account(*address, account.clone().with_nonce(1), 0);
    }
    // As on Nitro, precompiles have a byte of code, since Solidity won't call an empty account.
    for precompile in arbos::PRECOMPILES {
        state.set_account(precompile, contract(bytes!("fe")), 0);
    }
    state.set_slot(ARB_OWNER, arbos::VERSION_SLOT, U256::from(arbos::FIRST_VERSION), 0);
    state.set_slot(ARB_OWNER, arbos::PAUSED_SLOT, U256::from(config.pause_activation), 0);
    state
}

fn contract(code: Bytes) -> AccountInfo {
    AccountInfo::default().with_code(bytecode(code))
}

/// Takes a salt and init code, and returns the 20 bytes of the new contract's address.
///
/// forge refuses a deployer with any other code hash than that of the public one, which is
/// Arachnid's deterministic-deployment-proxy. So these are its instructions, one for one.
#[rustfmt::skip]
fn create2_deployer() -> Bytes {
    const CREATED: u8 = 0x39;
    let minus_32 = U256::from(32).wrapping_neg().to_be_bytes::<32>();
    let steps: [&[u8]; 7] = [
        // The init code is all of the calldata after the salt. Copy it to memory.
        &[PUSH32], &minus_32, &[CALLDATASIZE, ADD],
        &[PUSH1, 0, DUP2, PUSH1, 32, DUP3, CALLDATACOPY],
        // Create the contract with the salt and the call's value.
        &[DUP1, CALLDATALOAD, DUP3, DUP3, CALLVALUE, CREATE2],
        // Address 0 is a failure: revert with no data.
        &[DUP1, ISZERO, ISZERO, PUSH1, CREATED, JUMPI, DUP2, DUP3, REVERT],
        // Return the address without its padding.
        &[JUMPDEST, DUP1, DUP3, MSTORE, POP, POP, POP, PUSH1, 20, PUSH1, 12, RETURN],
    ];
    steps.concat().into()
}
