//! The session-key registry as a Stylus service sees it.
//!
//! A wallet lets a disposable key act for it, permission by permission, until a time.
//! [`Registry::require_signer`] is the check that a service makes before it honours a signature,
//! and [`Registry::may_act`] is the same for a caller. [`Registry`] also has every function of the
//! registry, with its types, and [`permission`] makes permissions. The `testing`
//! feature adds a test double.
//!
//! This crate has no entrypoint, no allocator and no storage. `docs/services.md` is its guide.

#![cfg_attr(not(feature = "testing"), no_std)]

extern crate alloc;

mod check;
mod error;
mod interface;
pub mod permission;
mod signatures;
#[cfg(feature = "testing")]
pub mod testing;
mod writes;

pub use error::{
    Error, MalformedSignature, PermissionNotGranted, RegistryUnavailable, SessionKeyExpired,
    ZeroWallet,
};
pub use interface::Registry;
