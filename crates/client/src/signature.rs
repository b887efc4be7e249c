//! Signatures as wallets give them, and as the contract takes them.

use alloy::{
    primitives::{Address, B256, Bytes, Signature},
    sol,
    sol_types::SolType,
};

/// ERC-6492: the factory that would deploy the wallet, the call to it, and the signature.
type Wrapped = sol!((address, bytes, bytes));
const WRAPPED_SUFFIX: [u8; 2] = [0x64, 0x92];

/// The signature inside an ERC-6492 wrapper.
pub(crate) fn unwrapped(signature: &[u8]) -> Option<Bytes> {
    let body = signature.strip_suffix(&WRAPPED_SUFFIX.repeat(16)[..])?;
    Wrapped::abi_decode_params(body).ok().map(|(_, _, inner)| inner)
}

/// With a low s and a v of 27 or 28, if one of the signers made it. Any other signature may be a
/// contract wallet's, in which every byte has a meaning of its own.
pub(crate) fn canonical(signature: &[u8], digest: B256, signers: &[Address]) -> Option<Bytes> {
    let parsed = match signature.len() {
        64 => Signature::from_erc2098(signature),
        _ => Signature::from_raw(signature).ok()?,
    };
    let low = parsed.normalized_s();
    signers.contains(&low.recover_address_from_prehash(&digest).ok()?).then(|| {
        let is_compact = signature.len() == 64 && low == parsed;
        if is_compact { signature.to_vec().into() } else { low.as_bytes().into() }
    })
}
