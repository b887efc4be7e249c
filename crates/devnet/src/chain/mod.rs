//! A chain that mines transactions and keeps what they did.

mod accounts;
mod clock;
mod deploy;
mod genesis;
mod ledger;
mod signed;

pub use deploy::Deployment;
pub use ledger::Chain;
