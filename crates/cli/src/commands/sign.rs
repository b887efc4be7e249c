//! `sign`.

use std::path::PathBuf;

use alloy::primitives::{Address, U256};
use anyhow::{Context, Result, ensure};
use clap::Subcommand;
use jiff::Timestamp;
use session_key_client::{Expiry, Login, NonceStanding, RevokeKey, text::parse_address};

use super::shared::{Grant, Origin, describe_login, hint_if_wallet};
use crate::{
    input::{self, expiry::When, file},
    message_file::{Message, MessageFile},
    output::{self, Report, ascii, note},
    settings::Settings,
    show,
};

/// Sign a login or a revocation, for `send` on another machine
#[derive(clap::Args)]
#[command(after_help = "Examples:
  session-keys sign login $KEY -p fwss --expires 7d --out login.json
  session-keys sign revoke $KEY --identity $WALLET --unsigned --out typed.json")]
pub(crate) struct Args {
    #[command(subcommand)]
    kind: Kind,
}

#[derive(Subcommand)]
enum Kind {
    /// Sign a login with your wallet
    Login {
        #[command(flatten)]
        grant: Grant,
        #[command(flatten)]
        signing: Signing,
    },
    /// Sign the revocation of a whole key with your wallet
    Revoke {
        /// The key's address
        #[arg(value_parser = parse_address)]
        key: Address,
        #[command(flatten)]
        origin: Origin,
        #[command(flatten)]
        signing: Signing,
    },
    /// As a session key, sign away all that a wallet granted
    Renounce {
        /// The wallet that granted the permissions
        #[arg(value_parser = parse_address)]
        wallet: Address,
        #[command(flatten)]
        origin: Origin,
        #[command(flatten)]
        signing: Signing,
    },
}

#[derive(clap::Args)]
struct Signing {
    /// Write the message to this new file [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Until when it can be sent, written as for --expires
    #[arg(long, value_name = "WHEN", default_value = "1h", allow_hyphen_values = true)]
    deadline: When,
    /// With --nonce, sign without a node
    #[arg(long, value_name = "ID", requires = "nonce")]
    chain_id: Option<u64>,
    /// The nonce, as `list KEY` shows it [default: ask the registry]
    #[arg(long, value_parser = input::number)]
    nonce: Option<U256>,
    /// Who signs: the wallet, or for `renounce` the key [default: you]
    #[arg(long, value_name = "ADDRESS", value_parser = parse_address)]
    identity: Option<Address>,
    /// Print EIP-712 typed data for another signer, whose signature goes to `send --signature`
    #[arg(long, visible_alias = "typed-data")]
    unsigned: bool,
    /// Do not ask before signing a login with no expiry
    #[arg(short, long)]
    yes: bool,
}

/// What a signature depends on besides the command's own arguments.
struct Terms {
    chain_id: u64,
    now: u64,
    nonce: U256,
}

pub(super) async fn run(settings: &Settings, Args { kind }: &Args) -> Result<Report> {
    let (Kind::Login { signing, grant: Grant { origin, .. } }
    | Kind::Revoke { signing, origin, .. }
    | Kind::Renounce { signing, origin, .. }) = kind;
    // As for `renounce`, --identity may only repeat the wallet.
    let named = signing
        .identity
        .filter(|named| !matches!(kind, Kind::Renounce { wallet, .. } if wallet == named));
    let signer = (!signing.unsigned).then(|| settings.signer()).transpose()?;
    let author = match &signer {
        Some(signer) => signer.address(),
        None => settings.identity(named)?,
    };
    let named = named.unwrap_or(author);
    ensure!(
        named == author,
        "--identity names {named}, but the private key is that of {author}; pass --unsigned to \
         print the typed data for {named} to sign"
    );
    let registry = settings.registry_address()?;
    let (identity, key) = match kind {
        Kind::Login { grant: Grant { key, .. }, .. } | Kind::Revoke { key, .. } => (author, *key),
        Kind::Renounce { wallet, .. } => (*wallet, author),
    };
    hint_if_wallet(key, identity);
    let Terms { chain_id, now, nonce } = terms(settings, kind, signing, identity, key).await?;
    let deadline = signing.deadline.resolve(now).context("--deadline")?;
    let origin = origin.name.clone();
    let base = RevokeKey { identity, signer: key, origin, nonce, deadline: deadline.0 };
    let message = match kind {
        Kind::Login { grant, .. } => Message::Login(login(base, grant, signing, chain_id, now)?),
        _ => Message::RevokeKey(base),
    };
    let unsigned = MessageFile { chain_id, registry, message, signature: None };
    let json = match signer {
        Some(signer) => unsigned.sign(&signer).await?.to_json(),
        None => unsigned.typed_data(),
    };
    let text = ascii(&format!("{json:#}"));
    let Some(path) = &signing.out else {
        return Ok(Report::new(text, json));
    };
    file::create(path, &text)?;
    let deadline = show::time(deadline, now);
    Ok(Report::new(format!("Wrote {}. Its deadline is {deadline}", path.display()), json))
}

async fn terms(
    settings: &Settings,
    kind: &Kind,
    signing: &Signing,
    wallet: Address,
    key: Address,
) -> Result<Terms> {
    if let (Some(chain_id), Some(nonce)) = (signing.chain_id, signing.nonce) {
        // Without a node, this machine's clock is the only one.
        let now = Timestamp::now().as_second().try_into()?;
        return Ok(Terms { chain_id, now, nonce });
    }
    let registry =
        settings.registry().context("without --chain-id and --nonce, signing needs a node")?;
    let nonces = registry.nonces(wallet, key).await?;
    let present = if matches!(kind, Kind::Login { .. }) { nonces.login } else { nonces.revocation };
    let nonce = signing.nonce.unwrap_or(present);
    warn_of_nonce(nonce, present);
    Ok(Terms { chain_id: registry.chain_id().await?, now: registry.likely_now().await?, nonce })
}

fn warn_of_nonce(nonce: U256, present: U256) {
    let (standing, outcome) = match NonceStanding::of(nonce, present) {
        NonceStanding::Past => ("behind", "the message can never be sent"),
        NonceStanding::FarAhead => ("far ahead of", "a revocation could make the message valid"),
        _ => return,
    };
    note(&format!("warning: nonce {nonce} is {standing} the present one, {present}: {outcome}"));
}

/// A login has the fields of a revocation, and two more.
fn login(base: RevokeKey, grant: &Grant, signing: &Signing, chain: u64, now: u64) -> Result<Login> {
    let RevokeKey { identity, signer, origin, nonce, deadline } = base;
    let (permissions, expiry) = (grant.permissions(&[identity])?, grant.expiry(now)?);
    if expiry == Expiry::NEVER && !signing.yes && !signing.unsigned {
        let what = describe_login(signer, &permissions, expiry, now);
        output::confirm(&format!("Wallet {identity} on chain {chain}: {what}?"))?;
    }
    let permissions = permissions.iter().map(|permission| permission.0).collect();
    Ok(Login { identity, signer, expiry: expiry.0, permissions, origin, nonce, deadline })
}
