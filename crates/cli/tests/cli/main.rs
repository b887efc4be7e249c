//! The built command line, run as a user runs it, against devnets that the tests start.

mod dead_keys;
mod deploy;
mod docs;
mod earlier_releases;
mod events;
mod failures;
mod flags;
mod keys;
mod listing;
mod names;
mod nodes;
mod released_names;
mod request;
mod safe;
mod secrets;
mod sending;
mod signing;
mod standard;
#[path = "../../../client/tests/support/mod.rs"]
mod support;
mod terminal;
mod unsigned;
mod upkeep;
mod user;
mod wallets;
