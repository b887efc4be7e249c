//! `sign` and `send`.

use std::path::Path;

use alloy::{
    primitives::{Address, U256},
    providers::Provider,
    signers::local::PrivateKeySigner,
    sol_types::Eip712Domain,
};
use anyhow::{Context, Result, ensure};
use jiff::Timestamp;
use session_key_client::{Error, Expiry, Login, RevokeKey, Signed, chain_time, domain};

use super::grants;
use crate::{
    args::{Message, Signing},
    input::file,
    message_file::{Call, MessageFile},
    output::{Report, ascii, note},
    settings::Settings,
    show,
};

/// What a signature depends on besides the command's own arguments.
struct Terms {
    chain_id: u64,
    now: u64,
    nonce: U256,
}

pub(super) async fn sign(settings: &Settings, message: &Message) -> Result<Report> {
    let signer = settings.signer()?;
    let registry = settings.registry_address()?;
    let (identity, key, origin, signing) = match message {
        Message::Login { grant, signing } => (signer.address(), grant.key, &grant.origin, signing),
        Message::Revoke { key, origin, signing } => (signer.address(), *key, origin, signing),
        Message::Renounce { renunciation, signing } => {
            (renunciation.identity, signer.address(), &renunciation.origin, signing)
        }
    };
    let Terms { chain_id, now, nonce } = terms(settings, message, signing, identity, key).await?;
    let deadline = signing.deadline.resolve(now).context("--deadline")?;
    let base = RevokeKey {
        identity,
        signer: key,
        origin: origin.name.clone(),
        nonce,
        deadline: deadline.0,
    };
    let call = sign_call(message, base, now, &domain(chain_id, registry), &signer).await?;
    let json = MessageFile { chain_id, registry, call }.to_json();
    let text = ascii(&format!("{json:#}"));
    let Some(path) = &signing.out else {
        return Ok(Report::new(text, json));
    };
    file::create(path, &text)?;
    let summary =
        format!("Wrote {}. Its deadline is {}", path.display(), show::time(deadline, now));
    Ok(Report::new(summary, json))
}

async fn terms(
    settings: &Settings,
    message: &Message,
    signing: &Signing,
    identity: Address,
    key: Address,
) -> Result<Terms> {
    if let (Some(chain_id), Some(nonce)) = (signing.chain_id, signing.nonce) {
        // Without a node, this machine's clock is the only one.
        let now = Timestamp::now().as_second().try_into()?;
        return Ok(Terms { chain_id, now, nonce: U256::from(nonce) });
    }
    let registry =
        settings.registry(None).context("without --chain-id and --nonce, signing needs a node")?;
    let nonces = registry.nonces(identity, key).await?;
    let current = match message {
        Message::Login { .. } => nonces.login,
        _ => nonces.revocation,
    };
    Ok(Terms {
        chain_id: registry.provider().get_chain_id().await.map_err(Error::from)?,
        now: chain_time(registry.provider()).await?,
        nonce: signing.nonce.map_or(current, U256::from),
    })
}

/// A login has the fields of a revocation, and two more.
async fn sign_call(
    message: &Message,
    base: RevokeKey,
    now: u64,
    domain: &Eip712Domain,
    signer: &PrivateKeySigner,
) -> Result<Call> {
    let Message::Login { grant, .. } = message else {
        return Ok(Call::RevokeKey(Signed::new(base, domain, signer).await?));
    };
    let (permissions, expiry) = grant.resolve(base.identity, now)?;
    let login = Login {
        identity: base.identity,
        signer: base.signer,
        expiry: expiry.0,
        permissions: permissions.iter().map(|permission| permission.0).collect(),
        origin: base.origin,
        nonce: base.nonce,
        deadline: base.deadline,
    };
    Ok(Call::Login(Signed::new(login, domain, signer).await?))
}

pub(super) async fn send(settings: &Settings, path: &Path) -> Result<Report> {
    let MessageFile { chain_id, registry: address, call } = file::read(path, MessageFile::parse)?;
    if let Some(named) = settings.optional_registry_address()? {
        ensure!(named == address, "the message is for the registry at {address}, not {named}");
    }
    let registry = settings.registry_at(address, Some(&settings.signer()?))?;
    let node_chain = registry.provider().get_chain_id().await.map_err(Error::from)?;
    ensure!(
        node_chain == chain_id,
        "the message is for chain {chain_id}, and the node is on {node_chain}"
    );
    let now = chain_time(registry.provider()).await?;
    let receipt = match &call {
        Call::RevokeKey(signed) => registry.revoke_key_with_signature(signed).await?,
        Call::Login(signed) => {
            let receipt = registry.login_with_signature(signed).await?;
            let expiry = Expiry(signed.message.expiry);
            if expiry != Expiry::NONE && !expiry.is_valid_at(now) {
                note("warning: this login had expired before it was sent");
            }
            receipt
        }
    };
    Ok(grants::report(&receipt, now))
}
