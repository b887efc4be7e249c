//! The signed messages as the JSON of `eth_signTypedData_v4`.

use alloy::{
    primitives::U256,
    sol_types::{Eip712Domain, SolStruct},
};
use serde_json::{Value, json};

use crate::{Login, RevokeKey};

impl Login {
    /// What a wallet signs with `eth_signTypedData_v4`. The message's numbers are decimal strings,
    /// since a JSON number would round them.
    pub fn typed_data(&self, domain: &Eip712Domain) -> Value {
        let message = json!({
            "identity": self.identity.to_string(),
            "signer": self.signer.to_string(),
            "expiry": self.expiry.to_string(),
            "permissions": self.permissions,
            "origin": self.origin,
            "nonce": self.nonce.to_string(),
            "deadline": self.deadline.to_string(),
        });
        typed_data::<Self>(message, domain)
    }
}

impl RevokeKey {
    /// As [`Login::typed_data`].
    pub fn typed_data(&self, domain: &Eip712Domain) -> Value {
        let message = json!({
            "identity": self.identity.to_string(),
            "signer": self.signer.to_string(),
            "origin": self.origin,
            "nonce": self.nonce.to_string(),
            "deadline": self.deadline.to_string(),
        });
        typed_data::<Self>(message, domain)
    }
}

pub(crate) fn typed_data<M: SolStruct>(message: Value, domain: &Eip712Domain) -> Value {
    // Wallets compare the chain's id with their own as a number.
    let chain_id = |id: U256| u64::try_from(id).map_or(json!(id.to_string()), Value::from);
    let fields = [
        ("name", domain.name.as_deref().map(Value::from)),
        ("version", domain.version.as_deref().map(Value::from)),
        ("chainId", domain.chain_id.map(chain_id)),
        ("verifyingContract", domain.verifying_contract.map(|address| address.to_string().into())),
        ("salt", domain.salt.map(|salt| salt.to_string().into())),
    ];
    let fields: Value =
        fields.into_iter().filter_map(|(name, value)| Some((name, value?))).collect();
    json!({
        "types": {
            "EIP712Domain": members(&domain.encode_type()),
            M::NAME: members(&M::eip712_root_type()),
        },
        "primaryType": M::NAME,
        "domain": fields,
        "message": message,
    })
}

/// The members of a type such as `Vote(uint256 proposal,bool support)`.
fn members(type_string: &str) -> Value {
    let members = type_string.split(['(', ',', ')']).filter_map(|member| member.split_once(' '));
    members.map(|(kind, name)| json!({ "name": name, "type": kind })).collect()
}
