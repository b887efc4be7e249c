//! Where Nitro differs from the devnet. A test holds this to answers recorded from Nitro v3.9.5.

mod answers;
mod l1;

pub(super) use answers::{NO_SUCH_BLOCK, NO_SUCH_RANGE, NO_SUCH_STATE, refusal, reword};
pub use l1::NEW_NODE_L1_GAS;
pub(super) use l1::{Charges, L1};
