//! Makes [`TestChain`] a host of the SDK: calls are answered here, and the rest goes to its `TestVM`.

#![allow(unsafe_code, reason = "the SDK's host traits are unsafe, and take raw pointers")]

use std::slice;

use alloy_primitives::{Address, B256, U256};
use stylus_sdk::{ArbResult, prelude::*};

use super::chain::TestChain;

/// Implements methods by calling those of the `TestVM`.
macro_rules! forward {
    ($(fn $name:ident($($argument:ident: $type:ty),*) $(-> $output:ty)?;)*) => {
        $(fn $name(&self $(, $argument: $type)*) $(-> $output)? {
            (**self).$name($($argument),*)
        })*
    };
}

impl Host for TestChain {}

// SAFETY, for every block of this file: the SDK passes pointers that are valid for an address,
// for the length beside them, or for a word. They are read here, or handed on unchanged.
unsafe impl UnsafeCallAccess for TestChain {
    unsafe fn static_call_contract(
        &self,
        to: *const u8,
        data: *const u8,
        len: usize,
        _gas: u64,
        output_len: &mut usize,
    ) -> u8 {
        let (to, input) = unsafe { read_call(to, data, len) };
        let mocked = || self.snapshot().static_call_returns.remove(&(to, input.clone()));
        self.finish_call(self.answer(to, &input).or_else(mocked), output_len)
    }

    unsafe fn call_contract(
        &self,
        to: *const u8,
        data: *const u8,
        len: usize,
        value: *const u8,
        _gas: u64,
        output_len: &mut usize,
    ) -> u8 {
        let (to, input) = unsafe { read_call(to, data, len) };
        let value = U256::from_be_slice(unsafe { slice::from_raw_parts(value, 32) });
        let mocked = || self.snapshot().call_returns.remove(&(to, input.clone(), value));
        self.finish_call(self.answer(to, &input).or_else(mocked), output_len)
    }

    unsafe fn delegate_call_contract(
        &self,
        to: *const u8,
        data: *const u8,
        len: usize,
        _gas: u64,
        output_len: &mut usize,
    ) -> u8 {
        let call = unsafe { read_call(to, data, len) };
        self.finish_call(self.snapshot().delegate_call_returns.remove(&call), output_len)
    }
}

unsafe fn read_call(to: *const u8, data: *const u8, len: usize) -> (Address, Vec<u8>) {
    let (to, data) = unsafe { (slice::from_raw_parts(to, 20), slice::from_raw_parts(data, len)) };
    (Address::from_slice(to), data.to_vec())
}

impl TestChain {
    /// Sets the return data, and gives Nitro's status. With no answer, the account is empty.
    fn finish_call(&self, answer: Option<ArbResult>, output_len: &mut usize) -> u8 {
        let (status, output) = match answer.unwrap_or(Ok(Vec::new())) {
            Ok(output) => (0, output),
            Err(output) => (2, output),
        };
        *output_len = output.len();
        // A `TestVM` has one buffer for its own result and for a callee's.
        self.write_result(&output);
        status
    }
}

unsafe impl UnsafeDeploymentAccess for TestChain {
    unsafe fn create1(
        &self,
        code: *const u8,
        len: usize,
        value: *const u8,
        created: *mut u8,
        revert_len: *mut usize,
    ) {
        unsafe { (**self).create1(code, len, value, created, revert_len) }
    }

    unsafe fn create2(
        &self,
        code: *const u8,
        len: usize,
        value: *const u8,
        salt: *const u8,
        created: *mut u8,
        revert_len: *mut usize,
    ) {
        unsafe { (**self).create2(code, len, value, salt, created, revert_len) }
    }
}

impl StorageAccess for TestChain {
    unsafe fn storage_cache_bytes32(&self, key: U256, value: B256) {
        self.set_storage(key, value);
    }

    forward! {
        fn storage_load_bytes32(key: U256) -> B256;
        fn flush_cache(clear: bool);
    }
}

impl AccountAccess for TestChain {
    forward! {
        fn balance(account: Address) -> U256;
        fn contract_address() -> Address;
        fn code(account: Address) -> Vec<u8>;
        fn code_size(account: Address) -> usize;
        fn code_hash(account: Address) -> B256;
    }
}

impl BlockAccess for TestChain {
    forward! {
        fn block_basefee() -> U256;
        fn block_coinbase() -> Address;
        fn block_number() -> u64;
        fn block_timestamp() -> u64;
        fn block_gas_limit() -> u64;
    }
}

impl CalldataAccess for TestChain {
    forward! {
        fn read_args(len: usize) -> Vec<u8>;
        fn read_return_data(offset: usize, size: Option<usize>) -> Vec<u8>;
        fn return_data_size() -> usize;
        fn write_result(data: &[u8]);
    }
}

impl ChainAccess for TestChain {
    forward! { fn chain_id() -> u64; }
}

impl CryptographyAccess for TestChain {
    forward! { fn native_keccak256(input: &[u8]) -> B256; }
}

impl MemoryAccess for TestChain {
    forward! { fn pay_for_memory_grow(pages: u16); }
}

impl MessageAccess for TestChain {
    forward! {
        fn msg_sender() -> Address;
        fn msg_reentrant() -> bool;
        fn msg_value() -> U256;
        fn tx_origin() -> Address;
    }
}

impl MeteringAccess for TestChain {
    forward! {
        fn evm_gas_left() -> u64;
        fn evm_ink_left() -> u64;
        fn tx_gas_price() -> U256;
        fn tx_ink_price() -> u32;
    }
}

impl RawLogAccess for TestChain {
    forward! {
        fn emit_log(input: &[u8], topics: usize);
        fn raw_log(topics: &[B256], data: &[u8]) -> Result<(), &'static str>;
    }
}
