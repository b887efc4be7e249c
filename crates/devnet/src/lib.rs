//! A small local chain that runs Stylus programs beside EVM contracts, at Nitro's gas prices.
//!
//! [`Chain`] is the chain itself, synchronous and in process. [`Server`] serves one over
//! JSON-RPC, and a [`gateway`] before it fails and lags as providers do. All are test tools: Nitro
//! is the production chain.
//!
//! ```
//! use stylus_devnet::{Chain, Config, DEV_ACCOUNT, Tx};
//!
//! let mut chain = Chain::new(Config::default());
//! let transfer = Tx { from: DEV_ACCOUNT, to: Some(DEV_ACCOUNT), ..Tx::default() };
//! assert_eq!(chain.send(&transfer)?.gas_used, 21_000);
//! # Ok::<(), stylus_devnet::Error>(())
//! ```
//!
//! # Layers
//!
//! Each module uses only those listed before it. Inside a module no two files import each other,
//! however indirectly, and a `mod.rs` holds nothing but the names that later layers may use.
//!
//! 1. `config`: the settings and the funded accounts.
//! 2. `error`: why a request was turned down.
//! 3. `wasm`: a program apart from any chain, checked, priced, metered and compiled.
//! 4. `profile`: where a call's gas went.
//! 5. `state`: blocks, and accounts as of each block.
//! 6. `context`: what every call frame of a transaction can reach.
//! 7. `arbos`: the precompiles that activate, renew and cache programs.
//! 8. `host`: one call of a program, and the answers to its host calls.
//! 9. `evm`: one transaction, whose frames go to revm, `host` or `arbos`.
//! 10. `chain`: [`Chain`], which mines transactions and keeps what they did.
//! 11. `rpc`: [`Server`], which serves a chain over HTTP and WebSocket.
//! 12. [`gateway`]: a faulty provider, which reaches a server over HTTP.

mod arbos;
mod chain;
mod config;
mod context;
mod error;
mod evm;
pub mod gateway;
mod host;
mod profile;
mod rpc;
mod state;
mod wasm;

pub use chain::{Chain, Deployment};
pub use config::{Config, DEV_ACCOUNT, DEV_KEY, TEST_ACCOUNTS};
pub use error::Error;
pub use evm::{Outcome, Tx};
pub use profile::{HostCalls, Profile};
pub use rpc::Server;
pub use wasm::Activation;
