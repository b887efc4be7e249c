//! What the index knows of one key, packed into one slot because a new slot costs 22,100 gas.

use alloy_primitives::{Address, U256};

pub(super) struct Record {
    /// Bits 0 to 39: a part of both nonces. It wraps, but only after 10^15 gas spent on this key.
    pub(super) revocations: u64,
    /// Bits 40 to 71: the number of the shared list, or 0 for none.
    pub(super) shared_list: u32,
    /// Bits 72 to 82: how many of the key's expiries are not 0.
    pub(super) held: usize,
    /// Bits 83 to 93: how many own entries the key has.
    pub(super) own_len: usize,
    /// Bit 94: whether the key has joined its wallet's list.
    pub(super) linked: bool,
    /// Bits 95 to 255: the link to the key that joined before it.
    pub(super) previous: U256,
}

const REVOCATIONS_MASK: u64 = (1 << 40) - 1;
const COUNT_MASK: usize = (1 << 11) - 1;

impl Record {
    pub(super) fn unpack(word: U256) -> Self {
        let low: u128 = word.wrapping_to();
        Self {
            revocations: low as u64 & REVOCATIONS_MASK,
            shared_list: (low >> 40) as u32,
            held: (low >> 72) as usize & COUNT_MASK,
            own_len: (low >> 83) as usize & COUNT_MASK,
            linked: word.bit(94),
            previous: word >> 95,
        }
    }

    pub(super) fn pack(&self) -> U256 {
        let low = u128::from(self.revocations & REVOCATIONS_MASK)
            + (u128::from(self.shared_list) << 40)
            + ((self.held as u128) << 72)
            + ((self.own_len as u128) << 83)
            + (u128::from(self.linked) << 94);
        U256::from(low) + (self.previous << 95)
    }
}

/// A link is 2^160 plus a key's address, so that 0 can mean "no key" though address 0 may be one.
pub(super) fn link_to(signer: Address) -> U256 {
    let mut link = signer.into_word();
    link[11] = 1;
    link.into()
}

/// The key that `link` leads to; `None` for 0 and for anything else that is not a link.
pub(super) fn linked_signer(link: U256) -> Option<Address> {
    let signer = Address::from_word(link.into());
    (link == link_to(signer)).then_some(signer)
}
