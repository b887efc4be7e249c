//! Host calls that call or create another contract.

use alloy_primitives::{Address, Bytes, U256};
use revm::{
    handler::FrameResult,
    interpreter::{
        CallInput, CallInputs, CallScheme, CallValue, CreateInputs, CreateScheme, FrameInput,
        instructions::contract::load_account_delegated,
    },
};

use super::{
    accounts::WARM_ACCOUNT,
    session::{Answer, Callee, Host, Stop, window, write_ink},
};
use crate::wasm::Args;

const VALUE_TRANSFER: u64 = 9_000;
const STIPEND: u64 = 2_300;
const CREATE: u64 = 32_000;
const CREATE2_WORD: u64 = 6;
/// Nitro's status for a call that failed, by a revert or in any other way.
const FAILED: u64 = 2;

impl Host<'_, '_> {
    pub(super) fn call(&mut self, [to, data, len, value, gas, len_pointer]: Args) -> Answer {
        let value = self.read_word(value)?;
        self.call_out(CallScheme::Call, value, [to, data, len, gas, len_pointer, 0])
    }

    pub(super) fn static_call(&mut self, args: Args) -> Answer {
        self.call_out(CallScheme::StaticCall, U256::ZERO, args)
    }

    pub(super) fn delegate_call(&mut self, args: Args) -> Answer {
        self.call_out(CallScheme::DelegateCall, U256::ZERO, args)
    }

    fn call_out(&mut self, scheme: CallScheme, value: U256, args: Args) -> Answer {
        let [to, data, len, asked, len_pointer, _] = args;
        let input = self.take(data, len)?;
        let to = self.read_address(to)?;
        let pays = !value.is_zero();
        if pays && self.call.is_static {
            self.set_return_data(len_pointer, Bytes::new())?;
            return Ok(FAILED);
        }
        let spec = self.ctx.cfg.spec;
        let (access, _, code, code_hash) =
            load_account_delegated(self.ctx, spec, self.session.gas_left(), to, pays, pays)
                .map_err(|_| Stop::OutOfInk)?;
        let (transfer, stipend) = if pays { (VALUE_TRANSFER, STIPEND) } else { (0, 0) };
        self.session.pay_gas(WARM_ACCOUNT + access + transfer)?;
        let gas = asked.min(self.session.gas_left() * 63 / 64) + stipend;
        self.session.callee = Callee { gas, len_pointer, address_pointer: 0 };
        let this = self.call;
        let (caller, target_address, value) = match scheme {
            CallScheme::DelegateCall => {
                (this.caller, this.target_address, CallValue::Apparent(this.value.get()))
            }
            _ => (this.target_address, to, CallValue::Transfer(value)),
        };
        Err(Stop::CallOut(FrameInput::Call(Box::new(CallInputs {
            input: CallInput::Bytes(input),
            return_memory_offset: 0..0,
            gas_limit: gas,
            reservoir: 0,
            bytecode_address: to,
            known_bytecode: (code_hash, code),
            target_address,
            caller,
            value,
            scheme,
            is_static: this.is_static || scheme == CallScheme::StaticCall,
            charged_new_account_state_gas: false,
        }))))
    }

    pub(super) fn create1(&mut self, args: Args) -> Answer {
        self.create(CreateScheme::Create, args)
    }

    pub(super) fn create2(&mut self, [code, len, value, salt, to, len_pointer]: Args) -> Answer {
        let salt = self.read_word(salt)?;
        self.session.pay_gas(CREATE2_WORD * len.div_ceil(32))?;
        self.create(CreateScheme::Create2 { salt }, [code, len, value, to, len_pointer, 0])
    }

    fn create(&mut self, scheme: CreateScheme, args: Args) -> Answer {
        let [code, len, value, address_pointer, len_pointer, _] = args;
        let (code, value) = (self.take(code, len)?, self.read_word(value)?);
        self.require_writable()?;
        self.session.pay_gas(CREATE)?;
        let gas = self.session.gas_left() - self.session.gas_left() / 64;
        self.session.callee = Callee { gas, len_pointer, address_pointer };
        let inputs = CreateInputs::new(self.call.target_address, scheme, value, code, gas, 0);
        Err(Stop::CallOut(FrameInput::Create(Box::new(inputs))))
    }

    /// Pays for the callee and tells the program how it ended.
    pub(super) fn finish_call(&mut self, result: FrameResult) -> Answer {
        let Callee { gas, len_pointer, address_pointer } = self.session.callee;
        let status = result.instruction_result();
        let unspent = if status.is_ok_or_revert() { result.gas().remaining() } else { 0 };
        // Unlike the EVM, Nitro charges the caller for the part of a stipend that was used.
        self.session.pay_gas(gas.saturating_sub(unspent))?;
        if status.is_ok() {
            self.session.refund += result.gas().refunded();
        }
        let mut has_data = status.is_ok_or_revert();
        if let FrameResult::Create(created) = &result {
            let address = created.address.filter(|_| status.is_ok());
            self.write(address_pointer, address.unwrap_or(Address::ZERO))?;
            has_data = status.is_revert();
        }
        let data = if has_data { result.into_interpreter_result().output } else { Bytes::new() };
        self.set_return_data(len_pointer, data)?;
        Ok(if status.is_ok() { 0 } else { FAILED })
    }

    fn set_return_data(&mut self, len_pointer: u64, data: Bytes) -> Answer {
        let len = data.len() as u32;
        self.session.return_data = data;
        self.write(len_pointer, len.to_le_bytes())
    }

    pub(super) fn read_return_data(&mut self, [to, offset, len, ..]: Args) -> Answer {
        let data = window(&self.session.return_data, offset, len);
        self.session.pay_ink(write_ink(data.len() as u64))?;
        self.write(to, data)
    }
}
