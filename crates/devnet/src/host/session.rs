//! What a host call works with: the program's ink, memory and caches, and the chain.

use std::{collections::BTreeMap, ops::Range};

use alloy_primitives::{Address, Bytes, U256};
use revm::interpreter::{CallInputs, FrameInput};

use crate::{
    context::Ctx,
    wasm::{INK_PER_GAS, Ink, Pages},
};

/// The ink of any host call.
pub(super) const CALL: Ink = 8_400;

/// A host call's result: any number when it has none.
pub(super) type Answer = Result<u64, Stop>;

/// Why a host call gave no answer.
pub(super) enum Stop {
    /// Fails and burns all gas.
    OutOfInk,
    /// Reverts with no data, and keeps the unspent gas.
    Trap,
    /// Waits for this callee.
    CallOut(FrameInput),
}

/// What a program's call keeps between its host calls.
#[derive(Default)]
pub(super) struct Session {
    pub(super) ink: Ink,
    pub(super) refund: i64,
    pub(super) reentrant: bool,
    pub(super) input: Bytes,
    pub(super) output: Bytes,
    pub(super) return_data: Bytes,
    pub(super) storage: Cache,
    pub(super) last_code: Option<(Address, Bytes)>,
    pub(super) callee: Callee,
}

/// The slots that a call has read or written.
#[derive(Default)]
pub(super) struct Cache {
    pub(super) slots: BTreeMap<U256, Slot>,
    pub(super) loads: u64,
    pub(super) stores: u64,
}

pub(super) struct Slot {
    pub(super) value: U256,
    /// What the chain held when this call last read or wrote it.
    pub(super) known: Option<U256>,
}

/// The call or creation that a program waits for.
#[derive(Clone, Copy, Default)]
pub(super) struct Callee {
    pub(super) gas: u64,
    /// Where the length of its return data goes.
    pub(super) len_pointer: u64,
    /// Where a new contract's address goes.
    pub(super) address_pointer: u64,
}

/// All that a host call can reach.
pub(super) struct Host<'a, 'db> {
    pub(super) ctx: &'a mut Ctx<'db>,
    pub(super) call: &'a CallInputs,
    pub(super) session: &'a mut Session,
    pub(super) pages: &'a mut Pages,
    pub(super) memory: &'a mut [u8],
}

impl Session {
    pub(super) fn gas_left(&self) -> u64 {
        self.ink / INK_PER_GAS
    }

    pub(super) fn pay_ink(&mut self, ink: Ink) -> Result<(), Stop> {
        self.ink = self.ink.checked_sub(ink).ok_or(Stop::OutOfInk)?;
        Ok(())
    }

    pub(super) fn pay_gas(&mut self, gas: u64) -> Result<(), Stop> {
        self.pay_ink(gas.checked_mul(INK_PER_GAS).ok_or(Stop::OutOfInk)?)
    }

    pub(super) fn require_gas(&self, gas: u64) -> Result<(), Stop> {
        if self.gas_left() < gas { Err(Stop::OutOfInk) } else { Ok(()) }
    }
}

/// The price of taking `len` bytes out of a program's memory.
pub(super) fn read_ink(len: u64) -> Ink {
    16_381 + 55 * len.saturating_sub(32)
}

/// The price of putting `len` bytes into it.
pub(super) fn write_ink(len: u64) -> Ink {
    5_040 + 30 * len.saturating_sub(32)
}

impl Host<'_, '_> {
    fn span(&self, pointer: u64, len: u64) -> Result<Range<usize>, Stop> {
        let end = pointer + len;
        if end > self.memory.len() as u64 {
            return Err(Stop::Trap);
        }
        Ok(pointer as usize..end as usize)
    }

    pub(super) fn read(&self, pointer: u64, len: u64) -> Result<&[u8], Stop> {
        Ok(&self.memory[self.span(pointer, len)?])
    }

    pub(super) fn read_address(&self, pointer: u64) -> Result<Address, Stop> {
        self.read(pointer, 20).map(Address::from_slice)
    }

    pub(super) fn read_word(&self, pointer: u64) -> Result<U256, Stop> {
        self.read(pointer, 32).map(U256::from_be_slice)
    }

    /// Pays for bytes that leave the program for the chain, which reads them a second time.
    pub(super) fn take(&mut self, pointer: u64, len: u64) -> Result<Bytes, Stop> {
        self.session.pay_ink(2 * read_ink(len))?;
        self.read(pointer, len).map(Bytes::copy_from_slice)
    }

    /// Answers with the number of bytes written.
    pub(super) fn write(&mut self, pointer: u64, bytes: impl AsRef<[u8]>) -> Answer {
        let bytes = bytes.as_ref();
        let span = self.span(pointer, bytes.len() as u64)?;
        self.memory[span].copy_from_slice(bytes);
        Ok(bytes.len() as u64)
    }

    pub(super) fn write_word(&mut self, pointer: u64, word: U256) -> Answer {
        self.write(pointer, word.to_be_bytes::<32>())
    }

    pub(super) fn require_writable(&self) -> Result<(), Stop> {
        if self.call.is_static { Err(Stop::Trap) } else { Ok(()) }
    }
}

/// The part of `bytes` that lies within `len` bytes from `offset`.
pub(super) fn window(bytes: &Bytes, offset: u64, len: u64) -> Bytes {
    let clamp = |at: u64| at.min(bytes.len() as u64) as usize;
    bytes.slice(clamp(offset)..clamp(offset + len))
}
