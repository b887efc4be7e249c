//! The program, the fixtures and the compiled Solidity.

use std::{
    collections::BTreeMap,
    env, fs,
    path::PathBuf,
    process::Command,
    sync::{LazyLock, Mutex},
};

use alloy::primitives::{Address, Bytes};
use serde::{Deserialize, de::DeserializeOwned};

/// The path of a file, from the repository's root.
pub fn repository(path: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

/// Runs a command at the repository's root, and returns what it printed.
pub fn run(program: &str, arguments: &[&str]) -> String {
    let mut command = Command::new(program);
    let output = command.args(arguments).current_dir(repository("")).output();
    let output = output.unwrap_or_else(|error| panic!("can't run {program}: {error}"));
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.success(),
        "{command:?} failed (scripts/test installs what it needs):\n{errors}"
    );
    String::from_utf8(output.stdout).expect("text")
}

/// The released program. With `REBUILD_WASM` set, as for mutation tests, it is built first.
pub fn wasm() -> &'static [u8] {
    static WASM: LazyLock<Vec<u8>> = LazyLock::new(|| {
        if env::var_os("REBUILD_WASM").is_some() {
            run("bash", &["scripts/build"]);
        }
        fs::read(repository("dist/session_key_registry.wasm")).expect("scripts/build makes it")
    });
    &WASM
}

/// The program of the first release.
pub fn first_release_wasm() -> Vec<u8> {
    fs::read(repository("tests/fixtures/release-1/session_key_registry.wasm")).expect("a fixture")
}

/// The program of the second release.
pub fn second_release_wasm() -> Vec<u8> {
    fs::read(repository("tests/fixtures/release-2/session_key_registry.wasm")).expect("a fixture")
}

/// The init code of the released front, for one program.
pub fn front_init_code(program: Address) -> Bytes {
    let front: serde_json::Value = fixture("dist/front.json");
    let code = Bytes::deserialize(&front["initCode"]).expect("hex");
    [&code[..], &program.into_word()[..]].concat().into()
}

/// Reads a JSON file of the repository.
pub fn fixture<T: DeserializeOwned>(path: &str) -> T {
    let text = fs::read_to_string(repository(path)).expect(path);
    serde_json::from_str(&text).expect(path)
}

/// A compiled Solidity contract.
#[derive(Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Solidity {
    /// The init code.
    pub bytecode: Bytes,
    /// The code on chain.
    pub deployed_bytecode: Bytes,
}

impl Solidity {
    /// The Solidity twin of the deployed interface.
    pub fn twin() -> Self {
        Self::compile("tests/solidity/Twin.sol", "Twin")
    }

    /// The whole interface in Solidity, as services use it in their tests.
    pub fn mock() -> Self {
        Self::compile("packages/solidity/src/MockSessionKeyRegistry.sol", "MockSessionKeyRegistry")
    }

    /// One of the consumers and wallets that call the registry or are called by it.
    pub fn helper(name: &str) -> Self {
        Self::compile("tests/solidity/Helpers.sol", name)
    }

    fn compile(file: &'static str, name: &str) -> Self {
        static FILES: Mutex<BTreeMap<&str, BTreeMap<String, Solidity>>> =
            Mutex::new(BTreeMap::new());
        let compile =
            || serde_json::from_str(&run("node", &["scripts/solc.mjs", file])).expect(file);
        FILES.lock().expect("solc failed earlier").entry(file).or_insert_with(compile)[name].clone()
    }
}
