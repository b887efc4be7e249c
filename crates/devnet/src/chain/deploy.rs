//! The transactions that put a program on the chain and into the cache.

use alloy_primitives::{Address, Bytes, U256, keccak256};
use alloy_sol_types::{SolCall, SolError};

use super::ledger::Chain;
use crate::{
    arbos::abi::{ARB_WASM, ARB_WASM_CACHE, ArbWasm, ArbWasmCache},
    config::DEV_ACCOUNT,
    error::Error,
    evm::{Outcome, Tx},
    wasm::{self, Activation, Program},
};

const MAX_CODE_BYTES: usize = 24_576;
/// 0.01 ether: more than any data fee. The rest comes back.
const ACTIVATION_VALUE: u64 = 10_u64.pow(16);

/// A program that has been deployed and activated.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Deployment {
    /// Where it is.
    pub address: Address,
    /// The bytes of its code: prefix and compressed wasm.
    pub code_size: usize,
    /// The gas of the transaction that created it.
    pub deploy_gas: u64,
    /// The gas of the transaction that activated it; 0 if that code was active already.
    pub activation_gas: u64,
    /// The data fee in wei; 0 if that code was active already.
    pub data_fee: U256,
    /// Its entry costs and size, as activation worked them out.
    pub activation: Activation,
}

impl Chain {
    /// Compresses, deploys and activates `wasm`, from [`DEV_ACCOUNT`]. It starts uncached.
    ///
    /// # Errors
    ///
    /// [`Error::Program`] when the code is too large or activation is refused.
    pub fn deploy_program(&mut self, wasm: &[u8]) -> Result<Deployment, Error> {
        let code = wasm::compress(wasm);
        let code_size = code.len();
        if code_size > MAX_CODE_BYTES {
            let reason = format!("the code takes {code_size} bytes, over {MAX_CODE_BYTES}");
            return Err(Error::Program(reason));
        }
        let created = succeeded(self.send_as_owner(None, U256::ZERO, init_code(&code))?)?;
        let address = created.created.expect("a creation that succeeds has an address");
        let (activation_gas, data_fee) = self.activate(address)?;
        let activation = Program::load(keccak256(&code), &code)
            .map_err(|refusal| Error::Program(refusal.to_string()))?
            .activation;
        let deploy_gas = created.gas_used;
        Ok(Deployment { address, code_size, deploy_gas, activation_gas, data_fee, activation })
    }

    /// Puts a program's code into the cache or takes it out, in a transaction of the chain's owner.
    ///
    /// # Errors
    ///
    /// [`Error::Program`] when asked to cache what is not an active program.
    pub fn set_cached(&mut self, program: Address, cached: bool) -> Result<(), Error> {
        let data = if cached {
            ArbWasmCache::cacheProgramCall { program }.abi_encode()
        } else {
            let codehash = self.pending().view.account(program).code_hash;
            ArbWasmCache::evictCodehashCall { codehash }.abi_encode()
        };
        succeeded(self.send_as_owner(Some(ARB_WASM_CACHE), U256::ZERO, data)?).map(drop)
    }

    /// Returns the gas and the data fee.
    fn activate(&mut self, program: Address) -> Result<(u64, U256), Error> {
        let data = ArbWasm::activateProgramCall { program }.abi_encode();
        let outcome = self.send_as_owner(Some(ARB_WASM), U256::from(ACTIVATION_VALUE), data)?;
        if outcome.output[..] == ArbWasm::ProgramUpToDate::SELECTOR {
            return Ok((0, U256::ZERO));
        }
        let outcome = succeeded(outcome)?;
        let returned = ArbWasm::activateProgramCall::abi_decode_returns(&outcome.output);
        Ok((outcome.gas_used, returned.expect("ArbWasm keeps to its ABI").dataFee))
    }

    fn send_as_owner(
        &mut self,
        to: Option<Address>,
        value: U256,
        data: Vec<u8>,
    ) -> Result<Outcome, Error> {
        self.send(&Tx { from: DEV_ACCOUNT, to, value, data: Bytes::from(data), gas: None })
    }
}

fn succeeded(outcome: Outcome) -> Result<Outcome, Error> {
    if outcome.success {
        return Ok(outcome);
    }
    let reverted = || format!("reverted with {}", outcome.output);
    Err(Error::Program(outcome.halt.clone().unwrap_or_else(reverted)))
}

/// EVM code that returns the `code` after it.
fn init_code(code: &[u8]) -> Vec<u8> {
    let [high, low] = (code.len() as u16).to_be_bytes();
    // PUSH2 len, DUP1, PUSH1 10, PUSH0, CODECOPY, PUSH0, RETURN
    [&[0x61, high, low, 0x80, 0x60, 10, 0x5f, 0x39, 0x5f, 0xf3], code].concat()
}
