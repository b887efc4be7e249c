//! The crate from outside, as one test binary.

mod check;
mod double;
mod interface;
mod program;
mod vectors;
