//! Who signed a digest, by the same rules as in the registry.

use alloy_primitives::{Address, B256, Signature, U256, address, keccak256, uint};
use alloy_sol_types::{SolCall, sol};
use stylus_sdk::prelude::*;

pub(crate) const ECRECOVER: Address = Address::with_last_byte(1);
pub(crate) const SHA256: Address = Address::with_last_byte(2);
/// The precompile of RIP-7212 and EIP-7951.
pub(crate) const P256_VERIFY: Address = address!("0000000000000000000000000000000000000100");

/// Half the order of P-256. Its precompile accepts a higher `s` too.
const MAX_P256_S: U256 =
    uint!(0x7fffffff800000007fffffffffffffffde737d56d38bcf4279dce5617e3192a8_U256);

sol! {
    /// ERC-1271. A wallet says yes with this function's own selector.
    function isValidSignature(bytes32 digest, bytes signature) returns (bytes4);
}

/// The signer of 65 bytes with a `v` of 27 or 28, or of 64 bytes (EIP-2098), if `s` is low.
pub(crate) fn recover(vm: &impl Host, digest: B256, signature: &[u8]) -> Option<Address> {
    let signature = match signature {
        [.., 27 | 28] if signature.len() == 65 => Signature::from_raw(signature).ok()?,
        _ if signature.len() == 64 => Signature::from_erc2098(signature),
        _ => return None,
    };
    // Anyone can turn a signature into its twin with a high `s` (EIP-2).
    if signature.normalize_s().is_some() {
        return None;
    }
    let v = U256::from(27 + u8::from(signature.v()));
    let input =
        [digest.into(), v, signature.r(), signature.s()].map(|word| word.to_be_bytes::<32>());
    // The precompile answers a bad signature with no data.
    first_word(vm, ECRECOVER, input.as_flattened()).map(Address::from_word)
}

/// The address of the P-256 key that made the 128 bytes `r ‖ s ‖ x ‖ y`, if `s` is low.
pub(crate) fn recover_p256(vm: &impl Host, digest: B256, signature: &[u8]) -> Option<Address> {
    if signature.len() != 128 || U256::from_be_slice(&signature[32..64]) > MAX_P256_S {
        return None;
    }
    // WebCrypto hashes whatever it signs.
    let hash = first_word(vm, SHA256, digest.as_slice())?;
    let question = [hash.as_slice(), signature].concat();
    // A chain without the precompile answers with nothing.
    let answer = static_call(vm, Call::new(), P256_VERIFY, &question).ok()?;
    (answer == B256::with_last_byte(1).0).then(|| Address::from_word(keccak256(&signature[64..])))
}

/// Whether `wallet` is a contract that accepts the signature by ERC-1271.
pub(crate) fn is_accepted_by(
    vm: &impl Host,
    wallet: Address,
    digest: B256,
    signature: &[u8],
) -> bool {
    if vm.code_size(wallet) == 0 {
        return false;
    }
    let question = isValidSignatureCall { digest, signature: signature.to_vec().into() };
    // The padding counts, or an account that echoes its calldata would say yes.
    let yes = B256::right_padding_from(&isValidSignatureCall::SELECTOR);
    first_word(vm, wallet, &question.abi_encode()) == Some(yes)
}

/// `None` when the call fails or returns less than a word.
fn first_word(vm: &impl Host, to: Address, input: &[u8]) -> Option<B256> {
    let output = static_call(vm, Call::new(), to, input).ok()?;
    output.first_chunk().map(B256::from)
}
