//! A Stylus program as an account's code.

use std::io::Read;

use alloy::primitives::{B256, Bytes, keccak256};

use super::release::PROGRAM;
use crate::{Error, Result};

/// Begins every kind of Stylus code.
const STYLUS_MARK: [u8; 2] = [0xef, 0xf0];
/// A program in one piece, compressed without a dictionary.
const PREFIX: [u8; 4] = [0xef, 0xf0, 0x00, 0x00];
const MAX_CODE_SIZE: usize = 24_576;
/// Well above what a chain activates, and a bound on a compression bomb.
const MAX_WASM_SIZE: usize = 1 << 20;
const BROTLI_QUALITY: i32 = 11;

/// The code of a Stylus program: a prefix, then the compressed wasm.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Code(Bytes);

impl Code {
    /// This release's program, byte for byte as cargo-stylus builds it.
    pub fn released() -> Self {
        Self(PROGRAM.runtime_code.clone())
    }

    /// Compresses a wasm file's bytes. For this release use [`released`](Self::released), which has
    /// the code hash that others can verify.
    ///
    /// # Errors
    /// [`Error::CodeTooLarge`].
    pub fn from_wasm(mut wasm: &[u8]) -> Result<Self> {
        let settings =
            brotli::enc::BrotliEncoderParams { quality: BROTLI_QUALITY, ..Default::default() };
        let mut code = PREFIX.to_vec();
        brotli::BrotliCompress(&mut wasm, &mut code, &settings)
            .expect("memory can be read and written");
        if code.len() > MAX_CODE_SIZE {
            return Err(Error::CodeTooLarge { size: code.len() });
        }
        Ok(Self(code.into()))
    }

    /// The wasm; `None` when the code is in fragments, uses a dictionary or is damaged.
    pub fn wasm(&self) -> Option<Vec<u8>> {
        let reader = brotli::Decompressor::new(self.0.strip_prefix(&PREFIX)?, 4096);
        let mut wasm = Vec::new();
        reader.take(MAX_WASM_SIZE as u64).read_to_end(&mut wasm).ok()?;
        (wasm.len() < MAX_WASM_SIZE).then_some(wasm)
    }

    /// The code hash. Activation and caching belong to it, and not to an address.
    pub fn hash(&self) -> B256 {
        keccak256(&self.0)
    }

    pub(super) fn from_account(code: Bytes) -> Option<Self> {
        code.starts_with(&STYLUS_MARK).then_some(Self(code))
    }

    pub(super) fn bytes(&self) -> Bytes {
        self.0.clone()
    }

    /// EVM code that returns this code.
    pub(super) fn init_code(&self) -> Vec<u8> {
        if self.0 == PROGRAM.runtime_code {
            // `cargo stylus verify` compares a transaction's whole input.
            return PROGRAM.init_code.to_vec();
        }
        let [.., high, low] = self.0.len().to_be_bytes();
        // PUSH2 length, DUP1, PUSH1 12, PUSH1 0, CODECOPY, PUSH1 0, RETURN.
        let loader = [0x61, high, low, 0x80, 0x60, 12, 0x60, 0, 0x39, 0x60, 0, 0xf3];
        [&loader, &self.0[..]].concat()
    }
}
