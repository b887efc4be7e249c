//! A client for the session-key registry, over any [alloy] provider.
//!
//! - [`Registry`] has every function of the contract, with listing, history and watching.
//! - [`SessionKey`] is the app's side: a key that knows what it may do.
//! - [`Verifier`] is a server's side: it says whether a signature may act for a wallet.
//! - [`program::Program`] deploys the Stylus program and keeps it running.
//! - [`rpc`] is the layer under them all, which deals with nodes that fail and lag.
//!
//! `docs/rust.md` is the guide.

pub mod abi;
mod calls;
mod error;
mod event;
mod expiry;
mod failure;
mod nonces;
mod permission;
mod permission_names;
mod preimage;
pub mod program;
mod receipt;
mod registry;
mod safe;
mod session_key;
mod signature;
mod signed;
pub mod text;
mod type_string;
mod typed_data;
mod verifier;

pub use calls::{Call, Calls};
pub use error::{Error, ParseError, Result};
pub use event::*;
pub use expiry::Expiry;
#[allow(deprecated, reason = "it is a released name")]
pub use failure::Failure;
pub use nonces::{NonceStanding, Nonces};
pub use permission::{Permission, fwss};
pub use permission_names::PermissionNames;
pub use preimage::Preimage;
pub use receipt::Receipt;
pub use registry::*;
pub use safe::Safe;
pub use session_key::*;
pub use session_key_rpc::{self as rpc, Cost, ErrorClass, Options};
pub use signed::{Login, RevokeKey, Signed, domain};
pub use verifier::{MAX_SIGNATURE_BYTES, Verifier, VerifyError};
