//! Signatures as wallets give them, and as the contract takes them.

use alloy::{
    primitives::{Address, B256, Bytes, Signature},
    sol,
    sol_types::SolType,
};
use p256::ecdsa::{self, VerifyingKey, signature::Verifier};

/// ERC-6492: the factory that would deploy the wallet, the call to it, and the signature.
type Wrapped = sol!((address, bytes, bytes));
const WRAPPED_SUFFIX: [u8; 2] = [0x64, 0x92];

/// The signature inside an ERC-6492 wrapper.
pub(crate) fn unwrapped(signature: &[u8]) -> Option<Bytes> {
    let body = signature.strip_suffix(&WRAPPED_SUFFIX.repeat(16)[..])?;
    Wrapped::abi_decode_params(body).ok().map(|(_, _, inner)| inner)
}

/// The signer of 65 bytes with a v of 27 or 28, or of 64 bytes (EIP-2098), if s is low.
pub(crate) fn recover(signature: &[u8], digest: B256) -> Option<Address> {
    let parsed = match signature {
        [.., 27 | 28] if signature.len() == 65 => Signature::from_raw(signature).ok()?,
        _ if signature.len() == 64 => Signature::from_erc2098(signature),
        _ => return None,
    };
    let is_low = parsed.normalize_s().is_none();
    is_low.then(|| parsed.recover_address_from_prehash(&digest).ok())?
}

/// The address of the P-256 key that made the 128 bytes `r ‖ s ‖ x ‖ y`, if s is low.
pub(crate) fn recover_p256(signature: &[u8], digest: B256) -> Option<Address> {
    const UNCOMPRESSED: u8 = 4;
    let (parsed, point) =
        parse_p256(signature).filter(|(parsed, _)| parsed.normalize_s().is_none())?;
    let key = VerifyingKey::from_sec1_bytes(&[&[UNCOMPRESSED], point].concat()).ok()?;
    // Like WebCrypto, this takes the SHA-256 of the digest.
    key.verify(digest.as_slice(), &parsed).ok()?;
    Some(Address::from_raw_public_key(point))
}

fn parse_p256(signature: &[u8]) -> Option<(ecdsa::Signature, &[u8])> {
    let (scalars, point) = <&[u8; 128]>::try_from(signature).ok()?.split_at(64);
    Some((ecdsa::Signature::from_slice(scalars).ok()?, point))
}

/// With a low s and a v of 27 or 28, if one of the signers made it. The first of them is the wallet,
/// which never signs by P-256. Any other signature may be a contract wallet's, in which every byte
/// has a meaning of its own.
pub(crate) fn canonical(signature: &[u8], digest: B256, signers: &[Address]) -> Option<Bytes> {
    if let Some((parsed, point)) = parse_p256(signature) {
        let low = [&parsed.normalize_s().unwrap_or(parsed).to_bytes()[..], point].concat();
        return signers[1..].contains(&recover_p256(&low, digest)?).then(|| low.into());
    }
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
