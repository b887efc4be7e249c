//! The releases of the registry, and the addresses at which this one stands on every chain.

use std::{convert::Infallible, sync::LazyLock};

use alloy::primitives::{Address, B256, Bytes, keccak256};
use serde::{Deserialize, de::DeserializeOwned};
use wasm_encoder::{
    Module,
    reencode::{self, Reencode},
};
use wasmparser::{CustomSectionReader, Parser};

use super::Code;

/// Where [`StandardDeployment`](super::StandardDeployment) puts this release, on any chain.
pub static STANDARD: LazyLock<Standard> = LazyLock::new(|| LIST.standard);

static LIST: LazyLock<List> = LazyLock::new(|| parse(include_str!("../../dist/releases.json")));
pub(super) static PROGRAM: LazyLock<Artifact> =
    LazyLock::new(|| parse(include_str!("../../dist/program.json")));
pub(super) static FRONT: LazyLock<Artifact> =
    LazyLock::new(|| parse(include_str!("../../dist/front.json")));
pub(super) static NAMES: LazyLock<Artifact> =
    LazyLock::new(|| parse(include_str!("../../dist/names.json")));

/// The standard addresses. Each follows from its contract's creation code, which writes no storage.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[non_exhaustive]
pub struct Standard {
    /// The CREATE2 deployer that most chains have.
    pub deployer: Address,
    /// The salt of all three contracts.
    pub salt: B256,
    /// The program.
    pub program: Address,
    /// The front, whose address is the one to give to apps and services.
    pub registry: Address,
    /// The contract that keeps the names of permissions.
    pub names: Address,
}

/// A release of the registry's contracts.
#[derive(Debug, PartialEq, Eq, Deserialize)]
pub struct Release {
    version: String,
    program: ReleasedProgram,
    pub(super) front: Option<ReleasedFront>,
}

#[derive(Debug, PartialEq, Eq, Deserialize)]
struct ReleasedProgram {
    fingerprint: B256,
}

#[derive(Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct ReleasedFront {
    /// Of the runtime code with zeros in place of the program's address.
    pub(super) code_hash: B256,
    /// Where the runtime code has the program's address, as a word.
    pub(super) program_offsets: Vec<usize>,
    pub(super) cancels_signed_logins: bool,
}

#[derive(Deserialize)]
struct List {
    standard: Standard,
    releases: Vec<Release>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Artifact {
    pub(super) init_code: Bytes,
    pub(super) runtime_code: Bytes,
}

impl Release {
    /// Every release, newest first.
    pub fn all() -> &'static [Self] {
        &LIST.releases
    }

    /// The release that this library deploys.
    pub fn current() -> &'static Self {
        &Self::all()[0]
    }

    /// The release whose program this is, whichever tool deployed it. Code says nothing about
    /// storage, which its creation may have set.
    pub fn of(code: &Code) -> Option<&'static Self> {
        if *code == Code::released() {
            return Some(Self::current());
        }
        let fingerprint = fingerprint(&code.wasm()?)?;
        Self::all().iter().find(|release| release.program.fingerprint == fingerprint)
    }

    /// Such as `0.2.0`.
    pub fn version(&self) -> &str {
        &self.version
    }

    /// Whether it is the [`current`](Self::current) one.
    pub fn is_current(&self) -> bool {
        self == Self::current()
    }
}

fn parse<T: DeserializeOwned>(json: &str) -> T {
    serde_json::from_str(json).expect("the files of dist/ have this form")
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
