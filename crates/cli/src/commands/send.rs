//! `send`.

use std::path::PathBuf;

use alloy::primitives::Bytes;
use anyhow::{Context, Result, ensure};
use session_key_client::{Expiry, Origin, Permission, Signed};

use super::{shared::describe_login, writer};
use crate::{
    input::{self, file},
    message_file::{Message, MessageFile},
    output::{Report, note, wrap},
    sending::Sending,
    settings::Settings,
    show,
};

/// Send a message from `sign`, and pay its gas
#[derive(clap::Args)]
#[command(after_help = "Examples:
  session-keys send login.json --dry-run
  session-keys send typed.json --signature $(cast wallet sign --data --from-file typed.json)")]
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
    let file = file::read(&args.file, MessageFile::parse)?;
    let (address, chain_id) = (file.registry, file.chain_id);
    if let Some(named) = settings.optional_registry_address()? {
        ensure!(named == address, "the message is for the registry at {address}, not {named}");
    }
    let sender = if args.sending.dry_run {
        // Anyone may send it, so anyone may look at it, with or without a private key.
        let payer = settings.optional_wallet()?.unwrap_or(file.message.common().identity);
        settings.keyless_sender(payer, &args.sending)?
    } else {
        settings.sender(&args.sending)?
    };
    let registry = sender.registry(address);
    let node_chain = registry.chain_id().await?;
    ensure!(
        node_chain == chain_id,
        "the message is for chain {chain_id}, and the node is on {node_chain}"
    );
    let now = registry.now().await?;
    let what = describe(&file.message, now);
    let call = async {
        let signature = args.signature.clone().or(file.signature.clone());
        let signature = signature.context("the message is not signed: pass --signature")?;
        anyhow::Ok(match file.message.clone() {
            Message::Login(message) => {
                registry.prepare_login(&Signed { message, signature }).await?
            }
            Message::RevokeKey(message) => {
                registry.prepare_revocation(&Signed { message, signature }).await?
            }
        })
    };
    if !sender.is_dry_run {
        return Ok(writer::report(&[registry.send(&call.await?).await?], now));
    }
    let explanation = explain(&file, &what, now);
    let priced = async { writer::price(&sender, &registry, &[(what, call.await?)]).await };
    // What a message says matters most when it can't be sent.
    let mut report = priced.await.inspect_err(|_| note(&explanation))?;
    report.text = format!("{explanation}\n{}", report.text);
    report.json["message"] = file.to_json();
    Ok(report)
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

fn explain(file: &MessageFile, what: &str, now: u64) -> String {
    let common = file.message.common();
    let lines = [
        format!("Wallet    {}", common.identity),
        format!("Asks to   {what}"),
        format!("Registry  {} on chain {}", file.registry, file.chain_id),
        format!("Deadline  {}", show::time(Expiry(common.deadline), now)),
        format!("Nonce     {}", common.nonce),
        format!("Origin    {}", show::origin(&Origin(common.origin.into_bytes().into()))),
    ];
    lines.map(|line| wrap(&line, 10)).join("\n")
}
