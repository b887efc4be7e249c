//! Host calls for a program's input, output, hashes, logs and memory.

use alloy_primitives::{B256, Bytes, Log, keccak256};
use revm::interpreter::Host as _;

use super::session::{Answer, CALL, Host, Stop, read_ink, write_ink};
use crate::wasm::Args;

impl Host<'_, '_> {
    pub(super) fn read_args(&mut self, [to, ..]: Args) -> Answer {
        let input = self.session.input.clone();
        self.session.pay_ink(write_ink(input.len() as u64))?;
        self.write(to, input)
    }

    pub(super) fn write_result(&mut self, [from, len, ..]: Args) -> Answer {
        self.session.output = self.take(from, len)?;
        Ok(0)
    }

    pub(super) fn keccak(&mut self, [from, len, to, ..]: Args) -> Answer {
        self.session.pay_ink(21_000 * len.div_ceil(32).saturating_sub(2))?;
        self.write(to, keccak256(self.read(from, len)?))
    }

    /// The topics come first in the bytes, then the data.
    pub(super) fn emit_log(&mut self, [from, len, topics, ..]: Args) -> Answer {
        let data_len = len.checked_sub(32 * topics).filter(|_| topics <= 4).ok_or(Stop::Trap)?;
        self.session.pay_ink(read_ink(len))?;
        self.session.pay_gas(375 * (1 + topics) + 8 * data_len)?;
        self.require_writable()?;
        let (topics, data) = self.read(from, len)?.split_at(32 * topics as usize);
        let topics = topics.chunks(32).map(B256::from_slice).collect();
        let data = Bytes::copy_from_slice(data);
        self.ctx.log(Log::new_unchecked(self.call.target_address, topics, data));
        Ok(0)
    }

    pub(super) fn pay_for_memory_grow(&mut self, [pages, ..]: Args) -> Answer {
        match pages {
            0 => self.session.pay_ink(CALL)?,
            _ => self.session.pay_gas(self.pages.open(pages).ok_or(Stop::OutOfInk)?)?,
        }
        Ok(0)
    }
}
