//! `sign message`, and the end of every `sign`: the signature or the typed data, and where it goes.

use std::path::PathBuf;

use alloy::signers::{SignerSync, local::PrivateKeySigner};
use anyhow::{Context, Result, ensure};
use session_key_client::{Expiry, RevokeKey, Safe};

use super::{
    safe, send,
    shared::{grantable, own_time, warn_if_nonce_revives},
};
use crate::{
    input::{expiry, file},
    message_file::{Message, MessageFile},
    output::{self, Report, ascii, note},
    settings::Settings,
    show,
};

#[derive(clap::Args)]
pub(super) struct Args {
    /// A message or its typed data, from `sign`; - for standard input
    file: PathBuf,
    #[command(flatten)]
    outlet: Outlet,
}

#[derive(clap::Args)]
pub(super) struct Outlet {
    /// Write the message to this new file [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Print EIP-712 typed data for another signer, whose signature goes to `send --signature`
    #[arg(long, visible_alias = "typed-data")]
    pub(super) unsigned: bool,
    /// Do not ask before signing
    #[arg(short, long)]
    pub(super) yes: bool,
}

pub(super) async fn run(settings: &Settings, Args { file, outlet }: &Args) -> Result<Report> {
    let file = file::read(file, MessageFile::parse)?;
    send::require_named_registry(settings, &file)?;
    // With expiry 0 a login is a revocation.
    if let Message::Login(login) = &file.message
        && !login.expiry.is_zero()
    {
        expiry::of_number(login.expiry).context("\"expiry\"")?;
        grantable(login.signer, file.message.permissions())?;
        warn_if_nonce_revives(login.signer, login.nonce);
    }
    let (now, signer) = (own_time()?, outlet.signer(settings)?);
    let RevokeKey { identity, signer: key, .. } = file.message.common();
    let is_revocation = matches!(file.message, Message::RevokeKey(_));
    let safe = match signer.as_ref().map(PrivateKeySigner::address) {
        Some(author) if author == identity || (author == key && is_revocation) => None,
        Some(author) => Some(safe::read(settings, identity).await?.with_context(|| {
            format!(
                "the message is for {identity} to sign, but the private key is that of {author}"
            )
        })?),
        None => safe::read(settings, identity).await?,
    };
    if let Some(Safe { chain_id, .. }) = safe {
        ensure!(chain_id == file.chain_id, send::wrong_chain(&file, chain_id));
    }
    note(&send::explain(&file, now));
    if signer.is_some() && !outlet.yes {
        output::confirm("Sign this?")?;
    }
    hint_for_device(settings)?;
    outlet.put(file, signer.as_ref(), safe.as_ref(), now)
}

pub(super) fn hint_for_device(settings: &Settings) -> Result<()> {
    if let Some(device) = settings.wallet.device_flags()? {
        note(&format!("Sign it with: cast wallet sign --data --from-file FILE {device}"));
    }
    Ok(())
}

impl Outlet {
    pub(super) fn signer(&self, settings: &Settings) -> Result<Option<PrivateKeySigner>> {
        (!self.unsigned).then(|| settings.signer()).transpose()
    }

    /// Signs the message, or without a signer gives the typed data. With `safe`, as its owner.
    pub(super) fn put(
        &self,
        file: MessageFile,
        signer: Option<&PrivateKeySigner>,
        safe: Option<&Safe>,
        now: u64,
    ) -> Result<Report> {
        let signed =
            |signature| MessageFile { signature: Some(signature), ..file.clone() }.to_json();
        let json = match (signer, safe) {
            (Some(signer), None) => {
                signed(signer.sign_hash_sync(&file.digest())?.as_bytes().into())
            }
            (Some(owner), Some(safe)) => signed(safe::sign(safe, &file, owner)?),
            (None, None) => file.typed_data(),
            (None, Some(safe)) => safe.typed_data(file.digest()),
        };

        let text = ascii(&format!("{json:#}"));
        let Some(path) = &self.out else {
            return Ok(Report::new(text, json));
        };
        file::create(path, &text)?;
        let deadline = show::time(Expiry(file.message.common().deadline), now);
        Ok(Report::new(format!("Wrote {}. Its deadline is {deadline}", path.display()), json))
    }
}
