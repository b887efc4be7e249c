//! Runs a transaction on a view of the state.

mod estimate;
mod execute;
mod frames;

pub(crate) use execute::{Env, Mode, rules};
pub use execute::{Outcome, Tx};
