//! Solidity's rules for calldata, written out so that the model shares no decoder with the program.

use alloy::primitives::{Address, B256, U256};

/// The calldata after the selector. Each method reads the next argument; `None` means malformed.
pub(super) struct Arguments<'a> {
    data: &'a [u8],
    head: usize,
}

impl<'a> Arguments<'a> {
    pub(super) fn new(data: &'a [u8]) -> Self {
        Self { data, head: 0 }
    }

    pub(super) fn word(&mut self) -> Option<B256> {
        let word = self.data.get(self.head..)?.first_chunk()?;
        self.head += 32;
        Some(B256::new(*word))
    }

    pub(super) fn number(&mut self) -> Option<U256> {
        self.word().map(Into::into)
    }

    pub(super) fn address(&mut self) -> Option<Address> {
        clean_address(self.word()?)
    }

    pub(super) fn bytes(&mut self) -> Option<&'a [u8]> {
        self.tail(1)
    }

    pub(super) fn words(&mut self) -> Option<Vec<B256>> {
        Some(self.tail(32)?.chunks(32).map(B256::from_slice).collect())
    }

    pub(super) fn addresses(&mut self) -> Option<Vec<Address>> {
        self.words()?.into_iter().map(clean_address).collect()
    }

    fn tail(&mut self, item_size: usize) -> Option<&'a [u8]> {
        let offset = usize::try_from(self.number()?).ok()?;
        let (length, items) = self.data.get(offset..)?.split_first_chunk::<32>()?;
        let length = usize::try_from(U256::from_be_bytes(*length)).ok()?;
        items.get(..length.checked_mul(item_size)?)
    }
}

fn clean_address(word: B256) -> Option<Address> {
    Some(Address::from_word(word)).filter(|address| address.into_word() == word)
}
