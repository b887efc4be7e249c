//! `send`.

use std::path::PathBuf;

use alloy::primitives::Bytes;
use anyhow::{Context, Result, anyhow, ensure};
use session_key_client::{Call, Error, Expiry, Safe, Signed};

use super::{
    help, safe,
    shared::{describe_login, own_time, warn_if_reviving},
    writer,
};
use crate::{
    input::{self, file},
    message_file::{Message, MessageFile},
    output::{Report, note, wrap},
    sending::Sending,
    settings::{Registry, Settings},
    show,
};

const EXAMPLES: &str = "Examples:
  session-keys send login.json --dry-run
  session-keys send typed.json --signature $SIGNATURE

--dry-run explains the message, needs no private key, and adds message to the JSON.";

/// Send a message from `sign` or from the viem package, and pay its gas
#[derive(clap::Args)]
#[command(after_help = help::sections(&[EXAMPLES, help::SENT]))]
pub(crate) struct Args {
    /// The signed message, or the typed data from `sign --unsigned`; - for standard input
    file: PathBuf,
    /// The signature that another signer made of the typed data; repeat it for the owners of a Safe
    #[arg(long, value_name = "HEX", value_parser = input::signature)]
    signature: Vec<Bytes>,
    #[command(flatten)]
    sending: Sending,
}

pub(super) async fn run(settings: &Settings, args: &Args) -> Result<Report> {
    let file = file::read(&args.file, MessageFile::parse)?;
    if args.sending.dry_run {
        // What a message says matters most when it can't be sent, or there is no node to ask.
        let now = own_time()?;
        return dry_run(settings, args, &file).await.inspect_err(|_| note(&explain(&file, now)));
    }
    let registry = settings.sender(&args.sending)?.registry(file.registry);
    let Prepared { call, safe, .. } = prepare(settings, &registry, &file, &args.signature).await?;
    let now = registry.likely_now().await?;
    let receipt = registry.send(&call).await.map_err(|error| blame_owners(error.into(), safe))?;
    Ok(writer::report(&[receipt], now))
}

async fn dry_run(settings: &Settings, args: &Args, file: &MessageFile) -> Result<Report> {
    // Anyone may send it, so anyone may look at it, with or without a private key.
    let payer = settings.optional_wallet()?.unwrap_or(file.message.common().identity);
    let sender = settings.keyless_sender(payer, &args.sending)?;
    let registry = sender.registry(file.registry);
    let Prepared { call, signature, safe } =
        prepare(settings, &registry, file, &args.signature).await?;
    let report = writer::price(&sender, &registry, &[("send it".to_owned(), call)]).await;
    let mut report = report.map_err(|error| blame_owners(error, safe))?;
    report.text = format!("{}\n{}", explain(file, registry.likely_now().await?), report.text);
    report.json["message"] = MessageFile { signature: Some(signature), ..file.clone() }.to_json();
    Ok(report)
}

struct Prepared {
    call: Call,
    signature: Bytes,
    /// The wallet, if it is a Safe.
    safe: Option<Safe>,
}

/// The call that sends the message, if this is its registry and chain and it is still good.
async fn prepare(
    settings: &Settings,
    registry: &Registry,
    file: &MessageFile,
    given: &[Bytes],
) -> Result<Prepared> {
    require_named_registry(settings, file)?;
    ensure!(
        file.signature.is_some() || !given.is_empty(),
        "the message is not signed: pass --signature"
    );
    let node_chain = registry.chain_id().await?;
    ensure!(node_chain == file.chain_id, wrong_chain(file, node_chain));
    let (common, permissions) = (file.message.common(), file.message.permissions());
    let safe = safe::read(settings, common.identity).await?;
    let signature = one_signature(file, given, safe.as_ref())?;
    let call = match file.message.clone() {
        Message::Login(message) => {
            let (is_grant, signature) = (!message.expiry.is_zero(), signature.clone());
            let call = registry.prepare_login(&Signed { message, signature }).await?;
            if is_grant {
                warn_if_reviving(registry, common.identity, common.signer, &permissions).await;
            }
            call
        }
        Message::RevokeKey(message) => {
            registry.prepare_revocation(&Signed { message, signature: signature.clone() }).await?
        }
    };
    settings.look_up_names(registry, permissions).await;
    Ok(Prepared { call, signature, safe })
}

/// The file's signature and those `given`: joined for a Safe's owners, and otherwise the last.
fn one_signature(file: &MessageFile, given: &[Bytes], safe: Option<&Safe>) -> Result<Bytes> {
    let mut all = Vec::from_iter(file.signature.iter().chain(given).cloned());
    all.dedup();
    if let Some(safe) = safe {
        match safe.join(file.digest(), &all) {
            Some((joined, count @ 1..)) => {
                return safe::shortfall(safe, count)
                    .map_or(Ok(joined), |cause| Err(anyhow!(cause)));
            }
            // One signature may be the key's own, or of a kind that only the Safe can judge.
            _ => ensure!(given.len() <= 1, safe::not_owners(safe)),
        }
    }
    ensure!(given.len() <= 1, "--signature is given more than once, and the wallet is not a Safe");
    if all.len() > 1 {
        note("note: --signature replaces the signature in the file");
    }
    all.pop().context("the message is not signed")
}

fn blame_owners(error: anyhow::Error, safe: Option<Safe>) -> anyhow::Error {
    match (error.downcast_ref(), safe) {
        (Some(Error::InvalidSignature { .. }), Some(safe)) => anyhow!(safe::not_owners(&safe)),
        _ => error,
    }
}

pub(super) fn require_named_registry(settings: &Settings, file: &MessageFile) -> Result<()> {
    let address = file.registry;
    if let Some(named) = settings.optional_registry_address()? {
        ensure!(named == address, "the message is for the registry at {address}, not {named}");
    }
    Ok(())
}

pub(super) fn wrong_chain(file: &MessageFile, node_chain: u64) -> String {
    format!("the message is for chain {}, and the node is on {node_chain}", file.chain_id)
}

fn describe(message: &Message, now: u64) -> String {
    match message {
        Message::RevokeKey(revocation) => format!("revoke {}", revocation.signer),
        Message::Login(login) => {
            let (key, expiry) = (login.signer, Expiry(login.expiry));
            let permissions = message.permissions();
            match expiry {
                Expiry::NONE => format!("take {} from {key}", show::permissions(&permissions)),
                _ => describe_login(key, &permissions, expiry, now),
            }
        }
    }
}

pub(super) fn explain(file: &MessageFile, now: u64) -> String {
    let common = file.message.common();
    let lines = [
        format!("Wallet    {}", common.identity),
        format!("Asks to   {}", describe(&file.message, now)),
        format!("Registry  {} on chain {}", file.registry, file.chain_id),
        format!("Deadline  {}", show::time(Expiry(common.deadline), now)),
        format!("Nonce     {}", common.nonce),
        format!("Origin    {}", show::origin_text(&common.origin)),
    ];
    lines.map(|line| wrap(&line, 10)).join("\n")
}
