//! Host calls that read another account.

use alloy_primitives::Bytes;
use revm::interpreter::{Host as _, StateLoad};

use super::session::{Answer, Host, Stop, window, write_ink};
use crate::wasm::Args;

const COLD_ACCOUNT: u64 = 2_600;
pub(super) const WARM_ACCOUNT: u64 = 100;
const CODE_READ: u64 = 700;

impl Host<'_, '_> {
    pub(super) fn account_balance(&mut self, [address, to, ..]: Args) -> Answer {
        let load = self.ctx.balance(self.read_address(address)?);
        let balance = self.pay_for_access(load)?;
        self.write_word(to, balance)
    }

    pub(super) fn account_codehash(&mut self, [address, to, ..]: Args) -> Answer {
        let load = self.ctx.load_account_code_hash(self.read_address(address)?);
        let hash = self.pay_for_access(load)?;
        self.write(to, hash)
    }

    pub(super) fn account_code(&mut self, [address, offset, len, to, ..]: Args) -> Answer {
        let code = self.code(address)?;
        self.session.pay_ink(write_ink(code.len() as u64))?;
        self.write(to, window(&code, offset, len))
    }

    pub(super) fn account_code_size(&mut self, [address, ..]: Args) -> Answer {
        Ok(self.code(address)?.len() as u64)
    }

    /// Nitro keeps the last code that a call fetched, so asking for its size first costs no gas more.
    fn code(&mut self, pointer: u64) -> Result<Bytes, Stop> {
        let address = self.read_address(pointer)?;
        if let Some((last, code)) = &self.session.last_code
            && *last == address
        {
            self.session.require_gas(COLD_ACCOUNT)?;
            return Ok(code.clone());
        }
        let load = self.ctx.load_account_code(address);
        let code = self.pay_for_access(load)?;
        self.session.pay_gas(CODE_READ)?;
        self.session.last_code = (!code.is_empty()).then(|| (address, code.clone()));
        Ok(code)
    }

    fn pay_for_access<T>(&mut self, load: Option<StateLoad<T>>) -> Result<T, Stop> {
        let load = load.ok_or(Stop::Trap)?;
        self.session.require_gas(COLD_ACCOUNT)?;
        self.session.pay_gas(if load.is_cold { COLD_ACCOUNT } else { WARM_ACCOUNT })?;
        Ok(load.data)
    }
}
