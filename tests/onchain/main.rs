//! The released wasm, on the devnet.

mod calldata;
mod earlier_releases;
mod front;
mod histories;
mod interface;
mod limits;
mod model;
mod odd_storage;
mod p256;
mod plain_alloy;
mod program;
mod random;
mod release;
mod search;
mod signatures;
mod storage;
mod twin;
mod vectors;
mod wallets;
