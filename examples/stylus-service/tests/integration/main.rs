//! The example in this process on the test double, and as wasm on the devnet.

mod messages;
mod on_the_devnet;
mod on_the_double;
