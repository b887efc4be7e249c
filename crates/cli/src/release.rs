//! The program of this release, and how to know it and the earlier ones on chain.

use std::convert::Infallible;

use alloy::primitives::{B256, b256, keccak256};
use session_key_client::program::Code;
use wasm_encoder::{
    Module,
    reencode::{self, Reencode},
};
use wasmparser::{CustomSectionReader, Parser};

pub(crate) const WASM: &[u8] = include_bytes!("../../../dist/session_key_registry.wasm");

/// The [`fingerprint`] of the first release's wasm.
const FIRST: B256 = b256!("0xd81e5c1a41522a0ddb79c2f95e3c2b1f8c2bffe38b54365f1ecbc8879983c3e8");

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Release {
    This,
    First,
    Unknown,
}

impl Release {
    pub(crate) fn of(code: &Code) -> Self {
        match code.wasm().as_deref().and_then(fingerprint) {
            Some(FIRST) => Self::First,
            Some(deployed) if Some(deployed) == fingerprint(WASM) => Self::This,
            _ => Self::Unknown,
        }
    }
}

/// A hash that is the same whichever tool deployed the wasm. cargo-stylus writes integers in their
/// shortest form and swaps the custom sections for its own.
fn fingerprint(wasm: &[u8]) -> Option<B256> {
    let mut module = Module::new();
    WithoutCustomSections.parse_core_module(&mut module, Parser::new(0), wasm).ok()?;
    Some(keccak256(module.finish()))
}

struct WithoutCustomSections;

impl Reencode for WithoutCustomSections {
    type Error = Infallible;

    fn parse_custom_section(
        &mut self,
        _: &mut Module,
        _: CustomSectionReader<'_>,
    ) -> Result<(), reencode::Error> {
        Ok(())
    }
}
