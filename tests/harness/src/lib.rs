//! What the tests and the benchmark share: the built program on a chain in this process.

pub mod abi;
mod artifacts;
mod events;
mod mirrors;
mod p256_key;
pub mod signing;
mod world;

pub use artifacts::{
    Solidity, first_release_wasm, fixture, front_init_code, repository, run, second_release_wasm,
    wasm,
};
pub use events::Event;
pub use p256_key::P256Key;
pub use world::{EXPIRY, IDENTITY, KEY, NOW, ORIGIN, STRANGER, World, address, permissions};
