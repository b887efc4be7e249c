//! The released wasm, on the devnet.

mod calldata;
mod first_release;
mod front;
mod histories;
mod interface;
mod limits;
mod model;
mod plain_alloy;
mod program;
mod random;
mod search;
mod signatures;
mod storage;
mod twin;
mod vectors;
mod wallets;
