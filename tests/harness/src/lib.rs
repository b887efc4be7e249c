//! What the tests and the benchmark share: the built program on a chain in this process.

pub mod abi;
mod artifacts;
mod events;
mod mirrors;
pub mod signing;
mod world;

pub use artifacts::{
    Solidity, first_release_wasm, fixture, front_init_code, repository, run, wasm,
};
pub use events::Event;
pub use world::{EXPIRY, IDENTITY, KEY, NOW, ORIGIN, STRANGER, World, address, permissions};
