//! Arguments that are plain bytes, whatever the ABI calls them.

use core::marker::PhantomData;

use alloy_primitives::{B256, Bytes};
use alloy_sol_types::{SolType, abi::token::PackedSeqToken, private::SolTypeValue};
use stylus_sdk::abi::{AbiType, ConstString};

/// Solidity takes any bytes as a `string`, while Rust's `String` refuses what is not UTF-8.
pub(crate) type Origin = ByteString<String>;

/// `Bytes` would bring indirect calls into the program, and its stack could not be bounded.
pub(crate) type Signature = ByteString<Bytes>;

/// Any bytes, under the ABI name of `T`.
pub struct ByteString<T> {
    pub(crate) bytes: Vec<u8>,
    named_as: PhantomData<T>,
}

impl<T: AbiType + 'static> AbiType for ByteString<T> {
    type SolType = Self;
    const ABI: ConstString = T::ABI;
    const EXPORT_ABI_ARG: ConstString = T::EXPORT_ABI_ARG;
}

impl<T: AbiType + 'static> SolType for ByteString<T> {
    type RustType = Self;
    type Token<'a> = PackedSeqToken<'a>;
    const SOL_NAME: &'static str = T::SolType::SOL_NAME;
    const ENCODED_SIZE: Option<usize> = None;
    const PACKED_ENCODED_SIZE: Option<usize> = None;

    fn valid_token(_: &PackedSeqToken<'_>) -> bool {
        true
    }

    fn detokenize(token: PackedSeqToken<'_>) -> Self {
        Self { bytes: token.into_vec(), named_as: PhantomData }
    }
}

// `SolType` demands this, though the contract only ever decodes a `ByteString`.
impl<T: AbiType + 'static> SolTypeValue<Self> for ByteString<T> {
    fn stv_to_tokens(&self) -> PackedSeqToken<'_> {
        PackedSeqToken(&self.bytes)
    }

    fn stv_abi_encode_packed_to(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(&self.bytes);
    }

    fn stv_eip712_data_word(&self) -> B256 {
        alloy_primitives::keccak256(&self.bytes)
    }
}
