//! The built command line, run as a user runs it, against devnets that the tests start.

mod docs;
mod failures;
mod keys;
mod secrets;
mod signing;
#[path = "../../../client/tests/support/mod.rs"]
mod support;
mod upkeep;
mod user;
