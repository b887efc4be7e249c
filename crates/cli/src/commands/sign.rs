//! `sign`.

use alloy::primitives::{Address, U256};
use anyhow::{Context, Result};
use clap::Subcommand;
use session_key_client::{Expiry, Login, NonceStanding, RevokeKey, Safe, text::parse_address};

use super::{
    help, safe,
    shared::{
        Grant, Origin, describe_login, hint_if_wallet, own_time, warn_if_nonce_revives,
        warn_if_reviving,
    },
    sign_message::{self, Outlet},
};
use crate::{
    input::{self, expiry::When},
    message_file::{Message, MessageFile},
    output::{self, Report, note},
    settings::{Registry, Settings},
};

/// Sign a login or a revocation, for `send` on another machine
#[derive(clap::Args)]
#[command(after_help = "Examples:
  session-keys sign login $KEY -p fwss --expires 7d --out login.json
  session-keys sign revoke $KEY --identity $WALLET --unsigned --out typed.json
  session-keys sign revoke $KEY --identity $SAFE --deadline 7d --out first.json
  session-keys sign message first.json --account second-owner --out both.json

A signed message is a JSON object with version (1), type (Login or RevokeKey), chainId, registry, \
signature, and the fields of that EIP-712 type, with numbers as decimal strings.")]
pub(crate) struct Args {
    #[command(subcommand)]
    kind: Kind,
}

#[derive(Subcommand)]
enum Kind {
    /// Sign a login with your wallet
    #[command(after_help = help::sections(&[help::PERMISSIONS, help::TIMES]))]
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
    /// Sign a message that someone has prepared, as its wallet or as one more owner of its Safe
    Message(sign_message::Args),
}

#[derive(clap::Args)]
struct Signing {
    /// Until when it can be sent, written as for --expires
    #[arg(long, value_name = "WHEN", default_value = "1h", allow_hyphen_values = true)]
    deadline: When,
    /// With --nonce, sign without a node, by this machine's clock
    #[arg(long, value_name = "ID", requires = "nonce", value_parser = input::chain_id)]
    chain_id: Option<u64>,
    /// The nonce, as `list KEY` shows it [default: ask the registry]
    #[arg(long, value_parser = input::number)]
    nonce: Option<U256>,
    /// Who signs: the wallet, a Safe that you own, or for `renounce` the key [default: you]
    #[arg(long, value_name = "ADDRESS", value_parser = parse_address)]
    identity: Option<Address>,
    #[command(flatten)]
    outlet: Outlet,
}

/// What a signature depends on besides the command's own arguments.
struct Terms {
    chain_id: u64,
    now: u64,
    nonce: U256,
    /// `None` when signing without a node.
    registry: Option<Registry>,
}

pub(super) async fn run(settings: &Settings, Args { kind }: &Args) -> Result<Report> {
    let (signing, origin, subject, grant) = match kind {
        Kind::Login { grant, signing } => (signing, &grant.origin, grant.key, Some(grant)),
        Kind::Revoke { key, origin, signing } => (signing, origin, *key, None),
        Kind::Renounce { wallet, origin, signing } => (signing, origin, *wallet, None),
        Kind::Message(args) => return sign_message::run(settings, args).await,
    };
    let is_by_key = matches!(kind, Kind::Renounce { .. });
    // As for `renounce`, --identity may only repeat the wallet.
    let named = signing.identity.filter(|named| !is_by_key || *named != subject);
    let signer = signing.outlet.signer(settings)?;
    let own = signer.as_ref().map(|signer| signer.address());
    let author = settings.identity(named.or(own))?;
    let may_be_safe = !is_by_key && signing.chain_id.is_none();
    let safe = find_safe(settings, author, own, may_be_safe).await?;
    let (identity, key) = if is_by_key { (subject, author) } else { (author, subject) };
    hint_if_wallet(key, identity);

    let terms = signing.terms(settings, identity, key, grant.is_some()).await?;
    let Terms { chain_id, now, nonce, .. } = terms;
    let deadline = signing.deadline.resolve(now).context("--deadline")?;
    let origin = origin.name.clone();
    let base = RevokeKey { identity, signer: key, origin, nonce, deadline: deadline.0 };
    let message = match grant {
        Some(grant) => Message::Login(login(base, grant, &signing.outlet, &terms).await?),
        None => Message::RevokeKey(base),
    };
    match &safe {
        Some(safe) => advise_owners(safe, &message, own.is_some(), now),
        None => sign_message::hint_for_device(settings)?,
    }
    let file =
        MessageFile { chain_id, registry: settings.registry_address()?, message, signature: None };
    // Unsigned, it stays the registry's message, which `send` and Safe's own app need.
    signing.outlet.put(file, signer.as_ref(), safe.as_ref().filter(|_| own.is_some()), now)
}

/// The Safe that `author` is, if it is one. Only for a Safe may the `own` private key be another's.
async fn find_safe(
    settings: &Settings,
    author: Address,
    own: Option<Address>,
    may_be_safe: bool,
) -> Result<Option<Safe>> {
    if own == Some(author) {
        return Ok(None);
    }
    let safe = if may_be_safe { safe::read(settings, author).await? } else { None };
    let Some(own) = own else { return Ok(safe) };
    safe.map(Some).with_context(|| {
        format!(
            "--identity names {author}, but the private key is that of {own}; pass --unsigned to \
             print the typed data for {author} to sign"
        )
    })
}

fn advise_owners(safe: &Safe, message: &Message, has_signed: bool, now: u64) {
    if !has_signed {
        note(&format!(
            "note: {} is a Safe, so {}; with --unsigned, that prints what an owner's device signs",
            safe.address,
            safe::HOW_OWNERS_SIGN
        ));
    }
    if safe.threshold > usize::from(has_signed) {
        let deadline = Expiry(message.common().deadline);
        safe::warn_if_soon("the message", deadline, now, "pass a later --deadline");
        if let Message::Login(login) = message {
            safe::warn_if_soon("the login", Expiry(login.expiry), now, "pass a later --expires");
        }
    }
}

impl Signing {
    async fn terms(
        &self,
        settings: &Settings,
        wallet: Address,
        key: Address,
        is_login: bool,
    ) -> Result<Terms> {
        if let (Some(chain_id), Some(nonce)) = (self.chain_id, self.nonce) {
            if settings.optional_registry_address()?.is_none() {
                note("note: no registry is named, so this is for the standard one");
            }
            return Ok(Terms { chain_id, now: own_time()?, nonce, registry: None });
        }
        let registry =
            settings.registry().context("without --chain-id and --nonce, signing needs a node")?;
        let nonces = registry.nonces(wallet, key).await?;
        let present = if is_login { nonces.login } else { nonces.revocation };
        let nonce = self.nonce.unwrap_or(present);
        warn_of_nonce(nonce, present);
        let (chain_id, now) = (registry.chain_id().await?, registry.likely_now().await?);
        Ok(Terms { chain_id, now, nonce, registry: Some(registry) })
    }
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
async fn login(base: RevokeKey, grant: &Grant, outlet: &Outlet, terms: &Terms) -> Result<Login> {
    let RevokeKey { identity, signer, origin, nonce, deadline } = base;
    let (permissions, expiry) = (grant.permissions(&[identity])?, grant.expiry(terms.now)?);
    match &terms.registry {
        Some(registry) => warn_if_reviving(registry, identity, signer, &permissions).await,
        None => warn_if_nonce_revives(signer, nonce),
    }
    if expiry == Expiry::NEVER && !outlet.yes && !outlet.unsigned {
        let what = describe_login(signer, &permissions, expiry, terms.now);
        output::confirm(&format!("Wallet {identity} on chain {}: {what}?", terms.chain_id))?;
    }
    let permissions = permissions.iter().map(|permission| permission.0).collect();
    Ok(Login { identity, signer, expiry: expiry.0, permissions, origin, nonce, deadline })
}
