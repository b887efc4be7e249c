//! The four registries, deployed on one chain.

use alloy::primitives::{Address, Bytes};
use registry_harness::{IDENTITY, Solidity, World, fixture, front_init_code, run, wasm};
use serde_json::Value;
use stylus_devnet::{Chain, Tx};

/// viem carries Multicall3's init code, though not among its exports.
const PRINT_MULTICALL: &str = r#"
    const file = require("path").join(require.resolve("viem"), "../constants/contracts.js");
    console.log(require(file).multicall3Bytecode);
"#;

/// A registry and what it cost to put there.
#[derive(Clone, Copy)]
pub(crate) struct Contender {
    pub(crate) address: Address,
    /// The Stylus program that it is, or that stands behind it.
    program: Option<Address>,
    pub(crate) code_size: u64,
    pub(crate) setup_gas: u64,
}

pub(crate) struct Arena {
    chain: Chain,
    pub(crate) solidity: Contender,
    pub(crate) plain: Contender,
    pub(crate) ours: Contender,
    pub(crate) front: Contender,
    pub(crate) consumer: Address,
    pub(crate) multicall: Address,
}

impl Arena {
    pub(crate) fn deploy() -> Self {
        let mut chain = World::empty_chain();
        let multicall = run("node", &["-e", PRINT_MULTICALL]).trim().parse().expect("hex");
        let solidity = create(&mut chain, Solidity::twin().bytecode);
        let plain = activate(&mut chain, &plain_port());
        let ours = released(&mut chain);
        let consumer = create(&mut chain, Solidity::helper("Consumer").bytecode).address;
        let multicall = create(&mut chain, multicall).address;
        let front = create(&mut chain, front_init_code(ours.address));
        let setup_gas = front.setup_gas + ours.setup_gas;
        let front = Contender { program: ours.program, setup_gas, ..front };
        Self { chain, solidity, plain, ours, front, consumer, multicall }
    }

    /// A copy of the chain on which to measure one registry.
    pub(crate) fn world(&self, contender: Contender, cached: bool) -> World {
        let mut chain = self.chain.clone();
        if let Some(program) = contender.program {
            chain.set_cached(program, cached).expect("a program");
        }
        World::new(chain, contender.address)
    }
}

fn create(chain: &mut Chain, data: Bytes) -> Contender {
    let outcome =
        chain.send(&Tx { from: IDENTITY, data, ..Tx::default() }).expect("a valid transaction");
    let address = outcome.created.expect("it deploys");
    Contender {
        address,
        program: None,
        code_size: chain.code(address).len() as u64,
        setup_gas: outcome.gas_used,
    }
}

fn activate(chain: &mut Chain, wasm: &[u8]) -> Contender {
    let deployed = chain.deploy_program(wasm).expect("it activates");
    let setup_gas = deployed.deploy_gas + deployed.activation_gas;
    Contender {
        address: deployed.address,
        program: Some(deployed.address),
        code_size: deployed.code_size as u64,
        setup_gas,
    }
}

/// The chain compresses wasm in its own way, so the size and the cost of creation are taken from
/// cargo-stylus's bytes.
fn released(chain: &mut Chain) -> Contender {
    let program: Value = fixture("dist/program.json");
    let init_code = program["initCode"].as_str().and_then(|hex| hex.parse().ok()).expect("hex");
    let created = create(chain, init_code);
    let activated = chain.deploy_program(wasm()).expect("it activates");
    Contender {
        address: activated.address,
        program: Some(activated.address),
        code_size: created.code_size,
        setup_gas: created.setup_gas + activated.activation_gas,
    }
}

/// The deployed interface on stylus-sdk with default flags: the last of the devnet's vectors.
fn plain_port() -> Bytes {
    let vectors: Value = fixture("crates/devnet/tests/fixtures/stylus.json");
    let last = vectors["cases"].as_array().and_then(|cases| cases.last());
    last.and_then(|case| case["wasm"].as_str()?.parse().ok()).expect("a wasm in hex")
}
