//! Who signed a digest.

use alloy_primitives::{Address, B256, U256, address, b256, keccak256, uint};
use alloy_sol_types::{SolType, sol_data};
use stylus_sdk::host::VM;

use crate::plumbing::{Signature, calls};

/// The arguments of ERC-1271's `isValidSignature`.
type Question = (sol_data::FixedBytes<32>, sol_data::Bytes);

const ECRECOVER: Address = Address::with_last_byte(1);
const SHA256: Address = Address::with_last_byte(2);
const P256_VERIFY: Address = address!("0000000000000000000000000000000000000100");
/// Half the order of secp256k1. A higher `s` is the twin of another signature (EIP-2).
const MAX_S: U256 = uint!(0x7fffffffffffffffffffffffffffffff5d576e7357a4501ddfe92f46681b20a0_U256);
/// The same for P-256.
const MAX_P256_S: U256 =
    uint!(0x7fffffff800000007fffffffffffffffde737d56d38bcf4279dce5617e3192a8_U256);
/// ERC-1271's yes, which is also its selector. The padding counts, or an account that echoes its
/// calldata would say yes.
const ACCEPTED: B256 = b256!("1626ba7e00000000000000000000000000000000000000000000000000000000");

/// Whether `account` signed with its own key, which counts even when it has code (EIP-7702), or
/// else by ERC-1271.
pub(crate) fn is_signed_by(vm: &VM, account: Address, digest: B256, signature: &Signature) -> bool {
    if recover(vm, digest, &signature.bytes) == Some(account) {
        return true;
    }
    let arguments = Question::abi_encode_params(&(digest, &signature.bytes));
    let question = [&ACCEPTED[..4], &arguments].concat();
    calls::ask(vm, account, &question) == Some(ACCEPTED)
}

/// A session key may also sign by P-256. A wallet may not: it could then grant, but send no
/// transaction, and so not revoke while the program is stopped.
pub(crate) fn is_signed_by_key(vm: &VM, key: Address, digest: B256, signature: &Signature) -> bool {
    recover_p256(vm, digest, &signature.bytes) == Some(key)
        || is_signed_by(vm, key, digest, signature)
}

/// The precompile answers a bad signature with no data, so a failure never reads as address 0.
fn recover(vm: &VM, digest: B256, signature: &[u8]) -> Option<Address> {
    let (r, rest) = signature.split_first_chunk()?;
    let (s, rest) = rest.split_first_chunk()?;
    let mut s = B256::new(*s);
    let v = match *rest {
        [v] => v,
        // EIP-2098 keeps the parity in the top bit of `s`.
        [] => {
            let parity = s[0] >> 7;
            s[0] &= 0x7f;
            27 + parity
        }
        _ => return None,
    };
    if U256::from_be_bytes(s.0) > MAX_S {
        return None;
    }
    let input = [digest.0, B256::with_last_byte(v).0, *r, s.0];
    calls::ask(vm, ECRECOVER, input.as_flattened()).map(Address::from_word)
}

/// The address of the key that signed `r ‖ s ‖ x ‖ y`. WebCrypto hashes all that it signs, so the
/// signature is over the digest's SHA-256.
fn recover_p256(vm: &VM, digest: B256, signature: &[u8]) -> Option<Address> {
    let (&[r, s, x, y], []) = signature.as_chunks::<32>() else {
        return None;
    };
    if U256::from_be_bytes(s) > MAX_P256_S {
        return None;
    }
    let hash = calls::ask(vm, SHA256, digest.as_slice())?;
    // A chain without the precompile answers with no data.
    let answer = calls::ask(vm, P256_VERIFY, [hash.0, r, s, x, y].as_flattened())?;
    (U256::from_be_bytes(answer.0) == U256::ONE)
        .then(|| Address::from_word(keccak256([x, y].as_flattened())))
}
