//! The example in this process on the test double, as wasm on the devnet, and as cargo-stylus
//! deploys it.

mod code;
mod guide;
mod messages;
mod on_the_devnet;
mod on_the_double;
mod with_cargo_stylus;
