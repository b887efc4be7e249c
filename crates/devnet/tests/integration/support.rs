//! Small programs and contracts, and short ways to run them.

use std::io::Write;

use alloy_primitives::{Address, Bytes, U256, address, hex};
use alloy_sol_types::{SolCall, sol};
use stylus_devnet::{Chain, Config, Outcome, TEST_ACCOUNTS, Tx};

pub(crate) const ALICE: Address = TEST_ACCOUNTS[0];
pub(crate) const ARB_OWNER: Address = address!("0000000000000000000000000000000000000070");
pub(crate) const ARB_WASM: Address = address!("0000000000000000000000000000000000000071");
pub(crate) const ARB_WASM_CACHE: Address = address!("0000000000000000000000000000000000000072");
pub(crate) const ETHER: U256 = U256::from_limbs([10_u64.pow(18), 0, 0, 0]);

sol! {
    function activateProgram(address program) returns (uint16 version, uint256 dataFee);
    function programVersion(address program) returns (uint16);
}

/// Every host call of stylus-sdk 0.10.10, with its parameters and result.
pub(crate) const HOOKS: [(&str, &str, &str); 34] = [
    ("account_balance", "i32 i32", ""),
    ("account_code", "i32 i32 i32 i32", "i32"),
    ("account_code_size", "i32", "i32"),
    ("account_codehash", "i32 i32", ""),
    ("block_basefee", "i32", ""),
    ("block_coinbase", "i32", ""),
    ("block_gas_limit", "", "i64"),
    ("block_number", "", "i64"),
    ("block_timestamp", "", "i64"),
    ("call_contract", "i32 i32 i32 i32 i64 i32", "i32"),
    ("chainid", "", "i64"),
    ("contract_address", "i32", ""),
    ("create1", "i32 i32 i32 i32 i32", ""),
    ("create2", "i32 i32 i32 i32 i32 i32", ""),
    ("delegate_call_contract", "i32 i32 i32 i64 i32", "i32"),
    ("emit_log", "i32 i32 i32", ""),
    ("evm_gas_left", "", "i64"),
    ("evm_ink_left", "", "i64"),
    ("msg_reentrant", "", "i32"),
    ("msg_sender", "i32", ""),
    ("msg_value", "i32", ""),
    ("native_keccak256", "i32 i32 i32", ""),
    ("pay_for_memory_grow", "i32", ""),
    ("read_args", "i32", ""),
    ("read_return_data", "i32 i32 i32", "i32"),
    ("return_data_size", "", "i32"),
    ("static_call_contract", "i32 i32 i32 i64 i32", "i32"),
    ("storage_cache_bytes32", "i32 i32", ""),
    ("storage_flush_cache", "i32", ""),
    ("storage_load_bytes32", "i32 i32", ""),
    ("tx_gas_price", "i32", ""),
    ("tx_ink_price", "", "i32"),
    ("tx_origin", "i32", ""),
    ("write_result", "i32 i32", ""),
];

/// A module with every host call, one page, `items`, and an entrypoint that puts its calldata
/// at 0, runs `body` and succeeds.
pub(crate) fn module(items: &str, body: &str) -> Vec<u8> {
    let imports = HOOKS.map(|(name, params, result)| {
        format!(r#"(import "vm_hooks" "{name}" (func ${name} (param {params}) (result {result})))"#)
    });
    wat::parse_str(format!(
        r#"(module {} {items} (memory (export "memory") 1)
            (func (export "user_entrypoint") (param $len i32) (result i32)
                (call $read_args (i32.const 0)) {body} (i32.const 0)))"#,
        imports.concat()
    ))
    .unwrap()
}

/// Returns slot 0 and then the sender. Given a word, it also stores it there and logs it as a topic.
pub(crate) const STORE: &str = "
    (call $storage_load_bytes32 (i32.const 100) (i32.const 200))
    (call $msg_sender (i32.const 232))
    (if (local.get $len) (then
        (call $storage_cache_bytes32 (i32.const 100) (i32.const 0))
        (call $storage_flush_cache (i32.const 0))
        (call $emit_log (i32.const 0) (i32.const 32) (i32.const 1))))
    (call $write_result (i32.const 200) (i32.const 52))";

pub(crate) const SPIN: &str = "(loop $forever (br $forever))";

#[derive(Clone, Copy, Debug)]
pub(crate) enum Kind {
    Call,
    Static,
    Delegate,
}

/// Takes an address and its input, and calls it with the value and all the gas.
/// Returns a status byte, 0 for success and 2 for failure, and the callee's data.
pub(crate) fn wasm_forwarder(kind: Kind) -> String {
    let (hook, value) = match kind {
        Kind::Call => ("call_contract", "(i32.const 900)"),
        Kind::Static => ("static_call_contract", ""),
        Kind::Delegate => ("delegate_call_contract", ""),
    };
    format!(
        "(call $msg_value (i32.const 900))
        (i32.store8 (i32.const 1024) (call ${hook} (i32.const 0) (i32.const 20)
            (i32.sub (local.get $len) (i32.const 20)) {value} (i64.const -1) (i32.const 1000)))
        (drop (call $read_return_data (i32.const 1025) (i32.const 0) (call $return_data_size)))
        (call $write_result (i32.const 1024) (i32.add (i32.load (i32.const 1000)) (i32.const 1)))"
    )
}

/// The same in EVM code.
pub(crate) fn evm_forwarder(kind: Kind) -> Bytes {
    let (value, opcode) = match kind {
        Kind::Call => ("34", "f1"),
        Kind::Static => ("", "fa"),
        Kind::Delegate => ("", "f4"),
    };
    let copy_input = "6014360360145f37";
    let call = format!("5f5f601436035f{value}5f3560601c5a{opcode}");
    let return_status_and_data = "1560011b5f533d5f60013e3d6001015ff3";
    hex::decode(format!("{copy_input}{call}{return_status_and_data}")).unwrap().into()
}

/// The calldata for a forwarder.
pub(crate) fn through(hops: &[Address], input: &[u8]) -> Vec<u8> {
    hops.iter().flat_map(|hop| hop.0.0).chain(input.iter().copied()).collect()
}

pub(crate) fn word(number: u64) -> [u8; 32] {
    U256::from(number).to_be_bytes()
}

/// Deployed code for `wasm`, compressed in a hurry.
pub(crate) fn stylus_code(wasm: &[u8]) -> Bytes {
    let mut writer = brotli::CompressorWriter::new(hex!("eff00000").to_vec(), 4096, 1, 22);
    writer.write_all(wasm).unwrap();
    writer.into_inner().into()
}

/// Init code that returns `code`.
pub(crate) fn init_code(code: &[u8]) -> Bytes {
    [&hex!("600b380380600b5f395ff3")[..], code].concat().into()
}

pub(crate) fn new_chain() -> Chain {
    Chain::new(Config::default())
}

pub(crate) fn deploy(chain: &mut Chain, body: &str) -> Address {
    chain.deploy_program(&module("", body)).unwrap().address
}

/// Puts code at an address of its own.
pub(crate) fn place(chain: &mut Chain, code: impl Into<Bytes>) -> Address {
    let code = code.into();
    let address = Address::from_word(alloy_primitives::keccak256(&code));
    chain.set_code(address, code);
    address
}

pub(crate) fn tx(to: Address, data: impl AsRef<[u8]>) -> Tx {
    Tx { from: ALICE, to: Some(to), data: data.as_ref().to_vec().into(), ..Tx::default() }
}

pub(crate) fn send(chain: &mut Chain, to: Address, data: impl AsRef<[u8]>) -> Outcome {
    chain.send(&tx(to, data)).unwrap()
}

pub(crate) fn activation(program: Address) -> Tx {
    Tx { value: ETHER, ..tx(ARB_WASM, activateProgramCall { program }.abi_encode()) }
}
