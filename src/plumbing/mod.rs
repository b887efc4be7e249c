//! Where the SDK differs from Solidity, these files do as Solidity does. They hold no rule of the
//! registry.

mod array;
mod byte_string;
pub(crate) mod calls;
mod hashes;
mod mapping;

pub(crate) use array::{Array, ArraySlot};
pub(crate) use byte_string::{Origin, Signature};
pub(crate) use hashes::{hash_text, hash_words};
pub(crate) use mapping::{MapKey, Mapping, PerKey};
