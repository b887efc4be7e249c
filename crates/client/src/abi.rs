//! The raw bindings, made from `abi/ISessionKeyRegistry.sol`.
#![allow(missing_docs, reason = "the macro leaves fields undocumented")]

alloy::sol!("abi/ISessionKeyRegistry.sol");
