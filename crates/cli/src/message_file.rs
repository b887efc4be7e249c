//! The JSON that carries a message between machines: signed, or as typed data for another signer.

mod fields;

use alloy::{
    primitives::{Address, B256, Bytes, U256},
    sol_types::SolStruct,
};
use anyhow::{Context, Result, bail, ensure};
use serde_json::{Value, json};
use session_key_client::{Login, Permission, RevokeKey, domain, text::trim};

use self::fields::Fields;
use crate::{input, show::address_json};

const VERSION: u8 = 1;
/// The viem package repeats two fields under the names that its first release used.
const ALIASES: [&str; 2] = ["address", "sessionKeyAddress"];

#[derive(Clone)]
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

    /// Those that a login names.
    pub(crate) fn permissions(&self) -> Vec<Permission> {
        match self {
            Self::Login(login) => login.permissions.iter().copied().map(Permission).collect(),
            Self::RevokeKey(_) => Vec::new(),
        }
    }

    fn take(kind: &str, fields: &mut Fields) -> Result<Self> {
        let (identity, signer) = (fields.address("identity")?, fields.address("signer")?);
        let (nonce, deadline) = (fields.number("nonce")?, fields.number("deadline")?);
        let origin = fields.text("origin")?;
        match trim(kind).to_lowercase().as_str() {
            "revokekey" => {
                Ok(Self::RevokeKey(RevokeKey { identity, signer, origin, nonce, deadline }))
            }
            "login" => {
                let expiry = fields.number("expiry")?;
                let list: Vec<String> = fields.take("permissions", "a list of strings")?;
                let hashes = list.iter().map(|text| text.parse().map(|Permission(hash)| hash));
                let permissions = hashes.collect::<Result<_, _>>().context("\"permissions\"")?;
                Ok(Self::Login(Login {
                    identity,
                    signer,
                    expiry,
                    permissions,
                    origin,
                    nonce,
                    deadline,
                }))
            }
            _ => bail!("\"type\" is neither Login nor RevokeKey"),
        }
    }
}

impl MessageFile {
    /// The hash that the registry expects a signature of.
    pub(crate) fn digest(&self) -> B256 {
        let domain = domain(self.chain_id, self.registry);
        match &self.message {
            Message::Login(message) => message.eip712_signing_hash(&domain),
            Message::RevokeKey(message) => message.eip712_signing_hash(&domain),
        }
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
        const NOT_OURS: &str = "not the JSON that `sign` writes";
        // serde's error would quote a lone string or number, which may be a secret.
        ensure!(text.trim_start().starts_with('{'), NOT_OURS);
        let mut fields: Fields = serde_json::from_str(text).context(NOT_OURS)?;
        let mut file = match fields.has("primaryType") {
            true => Self::take_typed_data(&mut fields)?,
            false => Self::take(&mut fields)?,
        };
        if fields.has("signature") {
            let signature = input::signature(&fields.text("signature")?);
            file.signature = Some(signature.context("\"signature\"")?);
        }
        fields.finish("this kind of message").map(|()| file)
    }

    fn take(fields: &mut Fields) -> Result<Self> {
        let version = fields.number("version")?;
        ensure!(version == U256::from(VERSION), "version {version} needs a newer session-keys");
        let message = Message::take(&fields.text("type")?, fields)?;
        let RevokeKey { identity, signer, .. } = message.common();
        for (alias, expected) in ALIASES.into_iter().zip([identity, signer]) {
            ensure!(
                !fields.has(alias) || fields.address(alias)? == expected,
                "\"{alias}\" is not {expected}, which the message is signed for"
            );
        }
        let (chain_id, registry) = (chain_id(fields)?, fields.address("registry")?);
        Ok(Self { chain_id, registry, message, signature: None })
    }

    /// Whatever differs from the registry's own types and domain would be signed, and then refused.
    fn take_typed_data(fields: &mut Fields) -> Result<Self> {
        let kind = fields.text("primaryType")?;
        ensure!(
            kind != "SafeMessage",
            "this is what a Safe's owner signs: give the message that it was made from"
        );
        let (mut domain, mut body) = (fields.object("domain")?, fields.object("message")?);
        let message = Message::take(&kind, &mut body)?;
        let (chain_id, registry) = (chain_id(&mut domain)?, domain.address("verifyingContract")?);
        let file = Self { chain_id, registry, message, signature: None };
        let ours = file.typed_data();
        ensure!(
            domain.text("name")? == ours["domain"]["name"]
                && domain.number("version")? == U256::ONE,
            "the \"name\" or \"version\" in \"domain\" is not the registry's"
        );
        if fields.has("types") {
            let types: serde_json::Map<_, _> = fields.take("types", "an object")?;
            let is_ours = |(name, members): (&String, &Value)| {
                ours["types"].get(name).is_none_or(|expected| expected == members)
            };
            ensure!(types.iter().all(is_ours), "\"types\" is not what the registry hashes");
        }
        domain.finish("the registry's domain")?;
        body.finish("this kind of message").map(|()| file)
    }
}

fn chain_id(fields: &mut Fields) -> Result<u64> {
    fields.number("chainId")?.try_into().ok().context("\"chainId\" is too large")
}
