//! The devnet from outside, as one test binary.

mod activation;
mod binary;
mod calls;
mod chain;
mod contracts;
mod fuzz;
mod host_calls;
mod lifetime;
mod limits;
mod rpc;
mod support;
mod vectors;
