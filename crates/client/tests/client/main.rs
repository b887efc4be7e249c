//! The library against the real wasm on the devnet, and against the Solidity twin.

mod calls;
mod deployment;
mod events;
mod failures;
mod guide;
mod histories;
mod history;
mod listing;
mod many_keys;
mod p256_keys;
mod planted;
mod present;
mod program;
mod revoking;
mod sending;
mod session_key;
mod signed;
mod stopped;
#[path = "../support/mod.rs"]
mod support;
mod transient;
mod upkeep;
mod values;
mod verifier;
mod wallets;
mod watcher;

/// Asserts that a result is an error of this shape.
#[macro_export]
macro_rules! assert_fails {
    ($result:expr, $pattern:pat $(if $guard:expr)?) => {
        match $result {
            Err($pattern) $(if $guard)? => {}
            other => panic!("expected {}, got {:?}", stringify!($pattern), other.map(drop)),
        }
    };
}
