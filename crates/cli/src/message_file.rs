//! The JSON that carries a message between machines: signed, or as typed data for another signer.

use alloy::{
    primitives::{Address, Bytes, U256},
    signers::local::PrivateKeySigner,
};
use anyhow::{Context, Result, bail, ensure};
use serde_json::{Map, Value, json};
use session_key_client::{
    Login, Permission, RevokeKey, Signed, domain,
    text::{parse_address, trim},
};

use crate::{input, show::address_json};

const VERSION: u8 = 1;

pub(crate) struct MessageFile {
    pub(crate) chain_id: u64,
    pub(crate) registry: Address,
    pub(crate) message: Message,
    pub(crate) signature: Option<Bytes>,
}

#[derive(Clone)]
pub(crate) enum Message {
    Login(Login),
    RevokeKey(RevokeKey),
}

impl Message {
    /// The fields that both kinds have.
    pub(crate) fn common(&self) -> RevokeKey {
        match self.clone() {
            Self::RevokeKey(all) => all,
            Self::Login(Login { identity, signer, origin, nonce, deadline, .. }) => {
                RevokeKey { identity, signer, origin, nonce, deadline }
            }
        }
    }
}

impl MessageFile {
    pub(crate) async fn sign(self, signer: &PrivateKeySigner) -> Result<Self> {
        let domain = domain(self.chain_id, self.registry);
        let signature = match self.message.clone() {
            Message::Login(message) => Signed::new(message, &domain, signer).await?.signature,
            Message::RevokeKey(message) => Signed::new(message, &domain, signer).await?.signature,
        };
        Ok(Self { signature: Some(signature), ..self })
    }

    /// As `eth_signTypedData_v4` and `cast wallet sign --data` take it.
    pub(crate) fn typed_data(&self) -> Value {
        let domain = domain(self.chain_id, self.registry);
        match &self.message {
            Message::Login(message) => message.typed_data(&domain),
            Message::RevokeKey(message) => message.typed_data(&domain),
        }
    }

    pub(crate) fn to_json(&self) -> Value {
        let common = self.message.common();
        let mut json = json!({
            "version": VERSION,
            "type": "RevokeKey",
            "chainId": self.chain_id,
            "registry": address_json(self.registry),
            "identity": address_json(common.identity),
            "signer": address_json(common.signer),
            "origin": common.origin,
            "nonce": common.nonce.to_string(),
            "deadline": common.deadline.to_string(),
            "signature": self.signature,
        });
        if let Message::Login(login) = &self.message {
            json["type"] = "Login".into();
            json["expiry"] = login.expiry.to_string().into();
            json["permissions"] = json!(login.permissions);
        }
        json
    }

    pub(crate) fn parse(text: &str) -> Result<Self> {
        let fields = Fields(serde_json::from_str(text).context("not the JSON that `sign` writes")?);
        let fields = fields.flatten_typed_data()?;
        let version = fields.number("version")?;
        ensure!(version == U256::from(VERSION), "version {version} needs a newer session-keys");
        let (identity, signer) = (fields.address("identity")?, fields.address("signer")?);
        let (nonce, deadline) = (fields.number("nonce")?, fields.number("deadline")?);
        let origin = fields.text("origin")?.to_owned();
        let message = match trim(fields.text("type")?).to_lowercase().as_str() {
            "login" => {
                let (expiry, permissions) = (fields.number("expiry")?, fields.permissions()?);
                let permissions = permissions.iter().map(|permission| permission.0).collect();
                Message::Login(Login {
                    identity,
                    signer,
                    expiry,
                    permissions,
                    origin,
                    nonce,
                    deadline,
                })
            }
            "revokekey" => {
                Message::RevokeKey(RevokeKey { identity, signer, origin, nonce, deadline })
            }
            _ => bail!("\"type\" is neither Login nor RevokeKey"),
        };
        let signature = match fields.0.get("signature") {
            None | Some(Value::Null) => None,
            _ => Some(input::signature(fields.text("signature")?).context("\"signature\"")?),
        };
        let chain_id =
            fields.number("chainId")?.try_into().ok().context("\"chainId\" is too large")?;
        Ok(Self { chain_id, registry: fields.address("registry")?, message, signature })
    }
}

/// Read by hand, so that every error names its field and none repeats a value.
struct Fields(Map<String, Value>);

impl Fields {
    /// Typed data has the same fields, in two objects. Any other JSON is left as it is.
    fn flatten_typed_data(self) -> Result<Self> {
        let Some(kind) = self.0.get("primaryType") else { return Ok(self) };
        let (domain, mut flat) = (self.object("domain")?, self.object("message")?);
        flat.0.extend([
            ("type".to_owned(), kind.clone()),
            ("version".to_owned(), domain.get("version")?.clone()),
            ("chainId".to_owned(), domain.get("chainId")?.clone()),
            ("registry".to_owned(), domain.get("verifyingContract")?.clone()),
            ("signature".to_owned(), self.0.get("signature").cloned().unwrap_or_default()),
        ]);
        Ok(flat)
    }

    fn object(&self, name: &str) -> Result<Self> {
        let object = self.get(name)?.as_object().cloned();
        object.map(Self).with_context(|| format!("\"{name}\" is not an object"))
    }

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
