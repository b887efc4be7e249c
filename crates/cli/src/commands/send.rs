//! `send`.

use std::path::PathBuf;

use alloy::primitives::Bytes;
use anyhow::{Context, Result, ensure};
use jiff::Timestamp;
use session_key_client::{Call, Expiry, Origin, Permission, Signed};

use super::{shared::describe_login, writer};
use crate::{
    input::{self, file},
    message_file::{Message, MessageFile},
    output::{Report, note, wrap},
    sending::Sending,
    settings::{Registry, Settings},
    show,
};

/// Send a message from `sign`, and pay its gas
#[derive(clap::Args)]
#[command(after_help = "Examples:
  session-keys send login.json --dry-run
  session-keys send typed.json --signature $SIGNATURE")]
pub(crate) struct Args {
    /// The signed message, or the typed data from `sign --unsigned`; - for standard input
    file: PathBuf,
    /// The signature that another signer made of the typed data
    #[arg(long, value_name = "HEX", value_parser = input::signature)]
    signature: Option<Bytes>,
    #[command(flatten)]
    sending: Sending,
}

pub(super) async fn run(settings: &Settings, args: &Args) -> Result<Report> {
    let mut file = file::read(&args.file, MessageFile::parse)?;
    file.signature = args.signature.clone().or(file.signature);
    if !args.sending.dry_run {
        let registry = settings.sender(&args.sending)?.registry(file.registry);
        let call = prepare(settings, &registry, &file).await?;
        let now = registry.likely_now().await?;
        return Ok(writer::report(&[registry.send(&call).await?], now));
    }
    // What a message says matters most when it can't be sent, or there is no node to ask.
    let own_time = Timestamp::now().as_second().try_into()?;
    dry_run(settings, &args.sending, &file).await.inspect_err(|_| note(&explain(&file, own_time)))
}

async fn dry_run(settings: &Settings, sending: &Sending, file: &MessageFile) -> Result<Report> {
    // Anyone may send it, so anyone may look at it, with or without a private key.
    let payer = settings.optional_wallet()?.unwrap_or(file.message.common().identity);
    let sender = settings.keyless_sender(payer, sending)?;
    let registry = sender.registry(file.registry);
    let call = prepare(settings, &registry, file).await?;
    let mut report = writer::price(&sender, &registry, &[("send it".to_owned(), call)]).await?;
    report.text = format!("{}\n{}", explain(file, registry.likely_now().await?), report.text);
    report.json["message"] = file.to_json();
    Ok(report)
}

/// The call that sends the message, if this is its registry and chain and it is still good.
async fn prepare(settings: &Settings, registry: &Registry, file: &MessageFile) -> Result<Call> {
    let (address, chain_id) = (file.registry, file.chain_id);
    if let Some(named) = settings.optional_registry_address()? {
        ensure!(named == address, "the message is for the registry at {address}, not {named}");
    }
    let signature =
        file.signature.clone().context("the message is not signed: pass --signature")?;
    let node_chain = registry.chain_id().await?;
    ensure!(
        node_chain == chain_id,
        "the message is for chain {chain_id}, and the node is on {node_chain}"
    );
    Ok(match file.message.clone() {
        Message::Login(message) => registry.prepare_login(&Signed { message, signature }).await?,
        Message::RevokeKey(message) => {
            registry.prepare_revocation(&Signed { message, signature }).await?
        }
    })
}

fn describe(message: &Message, now: u64) -> String {
    match message {
        Message::RevokeKey(revocation) => format!("revoke {}", revocation.signer),
        Message::Login(login) => {
            let (key, expiry) = (login.signer, Expiry(login.expiry));
            let permissions: Vec<_> = login.permissions.iter().copied().map(Permission).collect();
            match expiry {
                Expiry::NONE => format!("take {} from {key}", show::permissions(&permissions)),
                _ => describe_login(key, &permissions, expiry, now),
            }
        }
    }
}

fn explain(file: &MessageFile, now: u64) -> String {
    let common = file.message.common();
    let lines = [
        format!("Wallet    {}", common.identity),
        format!("Asks to   {}", describe(&file.message, now)),
        format!("Registry  {} on chain {}", file.registry, file.chain_id),
        format!("Deadline  {}", show::time(Expiry(common.deadline), now)),
        format!("Nonce     {}", common.nonce),
        format!("Origin    {}", show::origin(&Origin(common.origin.into_bytes().into()))),
    ];
    lines.map(|line| wrap(&line, 10)).join("\n")
}
