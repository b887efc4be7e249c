//! The JSON file that carries a signed message from one machine to another.

use alloy::primitives::{Address, Bytes, U256};
use anyhow::{Context, Result, bail, ensure};
use serde_json::{Map, Value, json};
use session_key_client::{
    Login, Permission, RevokeKey, Signed,
    text::{parse_address, trim},
};

use crate::show::address_json;

const VERSION: u8 = 1;

#[derive(Debug, PartialEq)]
pub(crate) struct MessageFile {
    pub(crate) chain_id: u64,
    pub(crate) registry: Address,
    pub(crate) call: Call,
}

#[derive(Debug, PartialEq)]
pub(crate) enum Call {
    Login(Signed<Login>),
    RevokeKey(Signed<RevokeKey>),
}

impl MessageFile {
    pub(crate) fn to_json(&self) -> Value {
        let mut json = match &self.call {
            Call::Login(Signed { message: m, signature }) => {
                let mut json =
                    common_json(m.identity, m.signer, &m.origin, m.nonce, m.deadline, signature);
                json["type"] = "Login".into();
                json["expiry"] = m.expiry.to_string().into();
                json["permissions"] = json!(m.permissions);
                json
            }
            Call::RevokeKey(Signed { message: m, signature }) => {
                let mut json =
                    common_json(m.identity, m.signer, &m.origin, m.nonce, m.deadline, signature);
                json["type"] = "RevokeKey".into();
                json
            }
        };
        json["version"] = VERSION.into();
        json["chainId"] = self.chain_id.into();
        json["registry"] = address_json(self.registry);
        json
    }

    pub(crate) fn parse(text: &str) -> Result<Self> {
        let fields = Fields(serde_json::from_str(text).context("not the JSON that `sign` writes")?);
        let version = fields.number("version")?;
        ensure!(version == U256::from(VERSION), "version {version} needs a newer session-keys");
        let (identity, signer) = (fields.address("identity")?, fields.address("signer")?);
        let (nonce, deadline) = (fields.number("nonce")?, fields.number("deadline")?);
        let origin = fields.text("origin")?.to_owned();
        let signature: Bytes = trim(fields.text("signature")?)
            .to_lowercase()
            .parse()
            .context("\"signature\" is not hex")?;
        let call = match trim(fields.text("type")?).to_lowercase().as_str() {
            "login" => {
                let (expiry, permissions) = (fields.number("expiry")?, fields.permissions()?);
                let permissions = permissions.iter().map(|permission| permission.0).collect();
                let message =
                    Login { identity, signer, expiry, permissions, origin, nonce, deadline };
                Call::Login(Signed { message, signature })
            }
            "revokekey" => {
                let message = RevokeKey { identity, signer, origin, nonce, deadline };
                Call::RevokeKey(Signed { message, signature })
            }
            _ => bail!("\"type\" is neither Login nor RevokeKey"),
        };
        let chain_id =
            fields.number("chainId")?.try_into().ok().context("\"chainId\" is too large")?;
        Ok(Self { chain_id, registry: fields.address("registry")?, call })
    }
}

fn common_json(
    identity: Address,
    signer: Address,
    origin: &str,
    nonce: U256,
    deadline: U256,
    signature: &Bytes,
) -> Value {
    json!({
        "identity": address_json(identity),
        "signer": address_json(signer),
        "origin": origin,
        "nonce": nonce.to_string(),
        "deadline": deadline.to_string(),
        "signature": signature,
    })
}

/// Read by hand, so that every error names its field and none repeats a value.
struct Fields(Map<String, Value>);

impl Fields {
    fn get(&self, name: &str) -> Result<&Value> {
        self.0.get(name).with_context(|| format!("\"{name}\" is missing"))
    }

    fn text(&self, name: &str) -> Result<&str> {
        self.get(name)?.as_str().with_context(|| format!("\"{name}\" is not a string"))
    }

    fn address(&self, name: &str) -> Result<Address> {
        parse_address(self.text(name)?).with_context(|| format!("\"{name}\""))
    }

    fn number(&self, name: &str) -> Result<U256> {
        let number = match self.get(name)? {
            Value::String(text) if !trim(text).is_empty() => trim(text).parse().ok(),
            other => other.as_u64().map(U256::from),
        };
        number.with_context(|| format!("\"{name}\" is not a whole number"))
    }

    fn permissions(&self) -> Result<Vec<Permission>> {
        let list = self.get("permissions")?.as_array().context("\"permissions\" is not a list")?;
        let parse = |item: &Value| Ok(item.as_str().context("not a string")?.parse()?);
        list.iter().map(parse).collect::<Result<_>>().context("\"permissions\"")
    }
}
