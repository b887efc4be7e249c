//! What a chain stores: its blocks, and its accounts as of each block.

mod block;
mod history;
mod view;

pub(crate) use block::{BASE_FEE, Block, COINBASE, Mined};
pub(crate) use history::{State, bytecode};
pub(crate) use view::View;
