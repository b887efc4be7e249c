//! A client for the session-key registry, over any [alloy] provider.
//!
//! - [`Registry`] has every function of the contract, with listing, history and watching.
//! - [`SessionKey`] is the app's side: a key that knows what it may do.
//! - [`program::Program`] deploys the Stylus program and keeps it running.
//!
//! `docs/rust.md` is the guide.

pub mod abi;
mod calls;
mod error;
mod event;
mod expiry;
mod failure;
mod node;
mod nonces;
mod permission;
pub mod program;
mod registry;
mod session_key;
mod signature;
mod signed;
pub mod text;
mod type_string;
mod typed_data;
mod url;

pub use calls::{Call, Calls};
pub use error::{Error, ParseError, Result};
pub use event::*;
pub use expiry::Expiry;
pub use failure::Failure;
pub use node::{Cost, Options, Receipt, chain_time};
pub use nonces::{NonceStanding, Nonces};
pub use permission::{Permission, fwss};
pub use registry::*;
pub use session_key::*;
pub use signed::{Login, RevokeKey, Signed, domain};
