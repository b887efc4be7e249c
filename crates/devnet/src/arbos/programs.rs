//! ArbWasm: activation, keepalive, and what can be asked about a program.

use std::sync::Arc;

use alloy_primitives::{Address, B256, U256};
use alloy_sol_types::SolValue;
use revm::context::JournalTr;

use super::{
    abi::{
        ARB_WASM,
        ArbWasm::{self, ArbWasmCalls as Call},
    },
    precompile::{Failure, Precompile, Reply},
    store::{self, DAY, EXPIRY_DAYS, Record, active_record},
};
use crate::wasm::{self, Activation, INK_PER_GAS, MAX_PAGES, Pages, Program};

const KEEPALIVE_DAYS: u64 = 31;
const ACTIVATION_GAS: u64 = 1_659_168;
const WEI_PER_ASM_BYTE: u64 = 82_928_201;

impl Precompile<'_, '_> {
    pub(super) fn arb_wasm(&mut self, call: Call) -> Reply {
        let number: u64 = match call {
            Call::activateProgram(call) => return self.activate(call.program),
            Call::codehashKeepalive(call) => return self.keep_alive(call.codehash),
            _ if self.call.transfers_value() => return Err(Failure::NO_DATA),
            Call::programInitGas(call) => {
                let activation = self.activation_at(call.program)?;
                return Ok((activation.entry_gas(false), activation.entry_gas(true)).abi_encode());
            }
            Call::minInitGas(_) => {
                return Ok((Activation::MIN_INIT_GAS, Activation::MIN_CACHED_GAS).abi_encode());
            }
            Call::codehashVersion(call) => active_record(self.ctx, call.codehash)?.version.into(),
            Call::codehashAsmSize(call) => active_record(self.ctx, call.codehash)?.asm_estimate,
            Call::programVersion(call) => self.record_at(call.program)?.version.into(),
            Call::programTimeLeft(call) => {
                EXPIRY_DAYS * DAY - self.record_at(call.program)?.age(self.ctx)
            }
            Call::programMemoryFootprint(call) => self.activation_at(call.program)?.footprint,
            Call::stylusVersion(_) => store::stylus_version(self.ctx).into(),
            // A chain pauses activation by asking more gas for it than a block holds.
            Call::activationGas(_) if store::is_paused(self.ctx) => u64::MAX,
            Call::activationGas(_) => 0,
            Call::expiryDays(_) => EXPIRY_DAYS,
            Call::keepaliveDays(_) => KEEPALIVE_DAYS,
            Call::inkPrice(_) => INK_PER_GAS,
            Call::freePages(_) => Pages::FREE,
            Call::pageGas(_) => Pages::GAS_EACH,
            Call::pageLimit(_) => MAX_PAGES,
        };
        Ok(number.abi_encode())
    }

    fn record_at(&mut self, program: Address) -> Result<Record, Failure> {
        let (code_hash, _) = store::code(self.ctx, program);
        Ok(active_record(self.ctx, code_hash)?)
    }

    fn activation_at(&mut self, program: Address) -> Result<Activation, Failure> {
        self.record_at(program)?;
        Ok(self.load(program)?.activation)
    }

    fn load(&mut self, program: Address) -> Result<Arc<Program>, Failure> {
        let (code_hash, code) = store::code(self.ctx, program);
        if !wasm::is_program(&code) {
            return Err(Failure::revert(ArbWasm::ProgramNotWasm));
        }
        Program::load(code_hash, &code)
            .map_err(|refusal| Failure::Halt(format!("program activation failed: {refusal}")))
    }

    fn activate(&mut self, address: Address) -> Reply {
        self.begin_write()?;
        if store::is_paused(self.ctx) {
            return Err(Failure::Halt("out of gas".into()));
        }
        if !self.may_activate {
            return Err(Failure::Halt(
                "program activation is not allowed in eth_call or eth_estimateGas on this node"
                    .into(),
            ));
        }
        self.pay(ACTIVATION_GAS)?;
        let (codehash, _) = store::code(self.ctx, address);
        if active_record(self.ctx, codehash).is_ok() {
            return Err(Failure::revert(ArbWasm::ProgramUpToDate));
        }
        let program = self.load(address)?;
        self.pay(program.activation.compile_gas)?;
        let record = Record {
            version: store::stylus_version(self.ctx),
            asm_estimate: program.activation.asm_estimate,
            ..Record::load(self.ctx, codehash)
        };
        let fee = self.start_lifetime(codehash, record)?;
        self.emit(&ArbWasm::ProgramActivated {
            codehash,
            moduleHash: program.wasm_hash,
            program: address,
            dataFee: fee,
            version: record.version,
        });
        Ok((record.version, fee).abi_encode())
    }

    fn keep_alive(&mut self, codehash: B256) -> Reply {
        self.begin_write()?;
        let record = active_record(self.ctx, codehash)?;
        let age = record.age(self.ctx);
        if age < KEEPALIVE_DAYS * DAY {
            return Err(Failure::revert(ArbWasm::ProgramKeepaliveTooSoon { ageInSeconds: age }));
        }
        let fee = self.start_lifetime(codehash, record)?;
        self.emit(&ArbWasm::ProgramLifetimeExtended { codehash, dataFee: fee });
        Ok(Vec::new())
    }

    /// Dates the record now, takes the data fee from the call's value and gives the rest back.
    fn start_lifetime(&mut self, code_hash: B256, record: Record) -> Result<U256, Failure> {
        let have = self.call.call_value();
        let want = U256::from(WEI_PER_ASM_BYTE) * U256::from(record.asm_estimate);
        if have < want {
            return Err(Failure::revert(ArbWasm::ProgramInsufficientValue { have, want }));
        }
        for (to, amount) in [(self.ctx.block.beneficiary, want), (self.call.caller, have - want)] {
            let Ok(None) = self.ctx.journaled_state.transfer(ARB_WASM, to, amount) else {
                return Err(Failure::NO_DATA);
            };
        }
        Record { activated_at: store::now(self.ctx), ..record }.save(self.ctx, code_hash);
        Ok(want)
    }
}
