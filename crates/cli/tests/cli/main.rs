//! The built command line, run as a user runs it, against devnets that the tests start.

mod deploy;
mod docs;
mod earlier_releases;
mod events;
mod failures;
mod keys;
mod listing;
mod request;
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
