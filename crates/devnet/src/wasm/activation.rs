//! The figures that activation gives a program, and the entry prices that follow from them.

use super::{
    refusal::Refusal,
    shape::{Shape, at_most},
};

/// Nitro's own metering adds these to every program.
const METERING_GLOBALS: u64 = 4;
const GAS_PER_MICROSECOND: u64 = 28;

/// What activation works out about a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Activation {
    /// The estimated size of its machine code in bytes, which sets the data fee.
    pub asm_estimate: u64,
    /// Gas that every call pays, on top of 352.
    pub cached_init_cost: u64,
    /// Gas that a call also pays when the program is not cached, on top of 8,832.
    pub init_cost: u64,
    /// Its initial memory, in pages of 64 KiB.
    pub footprint: u64,
    /// The part of `cached_init_cost` that is for data and element segments.
    pub(crate) static_data_cost: u64,
    /// The gas of activation that depends on the program. No recorded figure checks it.
    pub(crate) compile_gas: u64,
}

impl Activation {
    pub(crate) const MIN_INIT_GAS: u64 = 8_832;
    pub(crate) const MIN_CACHED_GAS: u64 = 352;

    pub(super) fn of(shape: &Shape) -> Result<Self, Refusal> {
        let functions = shape.functions.len() as u64;
        let types = shape.functions.iter().map(|&ty| &shape.types[ty as usize]);
        let values = types.map(|ty| (ty.params().len() + ty.results().len()) as u64).sum();
        // Each term is rounded down by itself. Rates are in hundred-thousandths.
        let term = |count: u64, rate: u64| count * rate / 100_000;
        let by_size = |per_function: u64, per_value: u64, per_byte: u64| {
            term(functions, per_function) + term(values, per_value) + term(shape.wasm_len, per_byte)
        };
        let static_data_cost = term(shape.segment_bytes, 75_244);
        let cached_init_cost = by_size(13_420, 89, 122)
            + term(shape.globals + METERING_GLOBALS, 162_800)
            + static_data_cost
            + 5 * shape.pages;
        let init_cost = by_size(825_200, 105_900, 12_860);
        let compile_micros = by_size(17_263, 0, 31_733)
            + term(shape.segment_bytes, 17_376)
            + term(shape.instructions, 53_500)
            + 2_217 * shape.pages;
        // Nitro keeps both costs in 16 bits.
        let fit = |cost: u64| at_most(u16::MAX.into(), cost, "units of entry gas");
        Ok(Self {
            asm_estimate: 512_000 + by_size(99_682_900, 1_141_600, 626_280),
            cached_init_cost: fit(cached_init_cost)?,
            init_cost: fit(init_cost)?,
            footprint: shape.pages,
            static_data_cost,
            compile_gas: GAS_PER_MICROSECOND * compile_micros,
        })
    }

    /// The gas to enter the program, memory aside.
    pub(crate) fn entry_gas(&self, cached: bool) -> u64 {
        let loading = if cached { 0 } else { Self::MIN_INIT_GAS + self.init_cost };
        Self::MIN_CACHED_GAS + self.cached_init_cost + loading
    }
}
