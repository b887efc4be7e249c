//! The two EIP-712 messages, and who signed one.

use alloy_primitives::{Address, B256, FixedBytes, U256, b256, keccak256, uint};
use alloy_sol_types::{SolType, sol_data};
use stylus_sdk::{host::VM, prelude::*};

use crate::{
    errors::{Error, SignatureExpired},
    plumbing::{Origin, Signature, calls, hash_text, hash_words},
};

/// The arguments of ERC-1271's `isValidSignature`.
type Question = (sol_data::FixedBytes<32>, sol_data::Bytes);

/// ERC-5267's bits for name, version, chain id and verifying contract.
pub(crate) const DOMAIN_FIELDS: FixedBytes<1> = FixedBytes([0b1111]);
pub(crate) const DOMAIN_NAME: &str = "SessionKeyRegistry";
pub(crate) const DOMAIN_VERSION: &str = "1";

const DOMAIN_TYPE: B256 =
    hash_text("EIP712Domain(string name,string version,uint256 chainId,address verifyingContract)");
const LOGIN_TYPE: B256 = hash_text(
    "Login(address identity,address signer,uint256 expiry,bytes32[] permissions,string origin,uint256 nonce,uint256 deadline)",
);
const REVOKE_KEY_TYPE: B256 = hash_text(
    "RevokeKey(address identity,address signer,string origin,uint256 nonce,uint256 deadline)",
);

const ECRECOVER: Address = Address::with_last_byte(1);
/// Half the order of secp256k1. A higher `s` is the twin of another signature (EIP-2).
const MAX_S: U256 = uint!(0x7fffffffffffffffffffffffffffffff5d576e7357a4501ddfe92f46681b20a0_U256);
/// ERC-1271's yes, which is also its selector. The padding counts, or an account that echoes its
/// calldata would say yes.
const ACCEPTED: B256 = b256!("1626ba7e00000000000000000000000000000000000000000000000000000000");

pub(crate) fn check_deadline(vm: &VM, deadline: U256) -> Result<(), Error> {
    if U256::from(vm.block_timestamp()) > deadline {
        return Err(SignatureExpired { deadline }.into());
    }
    Ok(())
}

pub(crate) fn login_hash(
    identity: Address,
    signer: Address,
    expiry: U256,
    permissions: &[B256],
    origin: &Origin,
    nonce: U256,
    deadline: U256,
) -> B256 {
    hash_words(&[
        LOGIN_TYPE,
        identity.into_word(),
        signer.into_word(),
        expiry.into(),
        hash_words(permissions),
        keccak256(&origin.bytes),
        nonce.into(),
        deadline.into(),
    ])
}

pub(crate) fn revoke_key_hash(
    identity: Address,
    signer: Address,
    origin: &Origin,
    nonce: U256,
    deadline: U256,
) -> B256 {
    hash_words(&[
        REVOKE_KEY_TYPE,
        identity.into_word(),
        signer.into_word(),
        keccak256(&origin.bytes),
        nonce.into(),
        deadline.into(),
    ])
}

/// Whether `account` signed the message for this chain and registry: with its own key, which
/// counts even when it has code (EIP-7702), or else by ERC-1271.
pub(crate) fn is_signed_by(
    vm: &VM,
    account: Address,
    message: B256,
    signature: &Signature,
) -> bool {
    let digest = digest(vm, message);
    if recover(vm, digest, &signature.bytes) == Some(account) {
        return true;
    }
    let arguments = Question::abi_encode_params(&(digest, &signature.bytes));
    let question = [&ACCEPTED[..4], &arguments].concat();
    calls::ask(vm, account, &question) == Some(ACCEPTED)
}

fn digest(vm: &VM, message: B256) -> B256 {
    let domain = hash_words(&[
        DOMAIN_TYPE,
        keccak256(DOMAIN_NAME),
        keccak256(DOMAIN_VERSION),
        U256::from(vm.chain_id()).into(),
        vm.contract_address().into_word(),
    ]);
    keccak256([b"\x19\x01", domain.as_slice(), message.as_slice()].concat())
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
