//! The logs. They are put together here, not by `sol!`, whose `string` must be UTF-8.

use alloy_primitives::{Address, B256, U256};
use alloy_sol_types::{SolType, SolValue, sol_data};
use stylus_sdk::{host::VM, prelude::*};

use crate::plumbing::{Origin, hash_text};

type Permissions = sol_data::Array<sol_data::FixedBytes<32>>;
/// `bytes` and `string` are encoded alike.
type DeployedData = (sol_data::Address, sol_data::Uint<256>, Permissions, sol_data::Bytes);
type DocumentedData = (Permissions, sol_data::Uint<256>);

const UPDATED_DEPLOYED: B256 =
    hash_text("AuthorizationsUpdated(address,address,uint256,bytes32[],string)");
const UPDATED_DOCUMENTED: B256 =
    hash_text("AuthorizationsUpdated(address,address,bytes32[],uint256)");
const REVOKED: B256 = hash_text("AuthorizationsRevoked(address,address)");
const CANCELLED: B256 = hash_text("SignedLoginsCancelled(address)");

/// Both forms of `AuthorizationsUpdated`. Existing clients expect the deployed one first.
pub(crate) fn updated(
    vm: &VM,
    identity: Address,
    signer: Address,
    expiry: U256,
    permissions: &[B256],
    origin: &Origin,
) {
    let data = DeployedData::abi_encode_params(&(signer, expiry, permissions, &origin.bytes));
    emit(vm, &[UPDATED_DEPLOYED, identity.into_word()], &data);

    let data = DocumentedData::abi_encode_params(&(permissions, expiry));
    let topics = [UPDATED_DOCUMENTED, identity.into_word(), signer.into_word()];
    emit(vm, &topics, &data);
}

pub(crate) fn revoked(vm: &VM, identity: Address, signer: Address) {
    emit(vm, &[REVOKED, identity.into_word(), signer.into_word()], &[]);
}

pub(crate) fn signed_logins_cancelled(vm: &VM, identity: Address) {
    emit(vm, &[CANCELLED, identity.into_word()], &[]);
}

fn emit(vm: &VM, topics: &[B256], data: &[u8]) {
    vm.emit_log(&[&topics.abi_encode_packed(), data].concat(), topics.len());
}
