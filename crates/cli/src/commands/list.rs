//! `list`.

use std::collections::BTreeMap;

use alloy::primitives::{Address, U256};
use anyhow::{Context, Result};
use serde_json::{Value, json};
use session_key_client::{Error, Expiry, Grant, Nonces, Permission, text::parse_address};

use super::{help, shared::hint_if_wallet};
use crate::{
    output::{self, Progress, Report, note, wrap},
    settings::Settings,
    show,
};

/// Enough entries of a wallet's index to tell that it has keys.
const FIRST_ENTRIES: u64 = 100;

const EXAMPLE: &str = "Example:
  session-keys list --valid --identity $WALLET

JSON: identity, now, count ({live, expired}), and keys, a list of {key, permissions}. For one key \
there is no count, and the key has nonces ({login, revocation}).";

/// Show a wallet's keys and what they hold, live keys first
#[derive(clap::Args)]
#[command(after_help = help::sections(&[EXAMPLE, help::GRANTS]))]
pub(crate) struct Args {
    /// Only this key, with its nonces
    #[arg(value_parser = parse_address)]
    pub(super) key: Option<Address>,
    /// The wallet that granted the permissions [default: yours]
    #[arg(long, value_name = "WALLET", value_parser = parse_address)]
    identity: Option<Address>,
    /// Only the permissions that are valid now
    #[arg(long)]
    valid: bool,
}

/// A key with what it holds, and the time by which that is judged.
struct Held {
    key: Address,
    grants: Vec<Grant>,
    now: u64,
}

pub(super) async fn run(settings: &Settings, args: &Args) -> Result<Report> {
    let Some(key) = args.key else {
        return all(settings, settings.identity(args.identity)?, args.valid).await;
    };
    let wallet = match args.identity {
        Some(wallet) => wallet,
        None => settings.optional_wallet()?.with_context(|| {
            format!("whose key? Pass --identity WALLET; if that is the wallet, {}", as_wallet(key))
        })?,
    };
    one(settings, wallet, key, args.valid).await
}

/// Live keys are printed as they arrive. Expired ones wait, so that they come last.
async fn all(settings: &Settings, wallet: Address, only_valid: bool) -> Result<Report> {
    let registry = settings.registry()?;
    let mut listing = registry.list(wallet);
    let (mut live, mut expired) = (Vec::new(), Vec::new());
    let mut progress = Progress::start();
    let mut now = 0;
    loop {
        let page = listing.next_page().await.map_err(|error| cut_short(error, live.len()))?;
        let Some(page) = page else { break };
        now = page.now;
        let grants = page.keys.iter().flat_map(|key| &key.grants);
        settings.look_up_names(&registry, grants.map(|grant| grant.permission)).await;
        for key in page.keys {
            let is_live = key.is_live(page.now);
            let held = Held::new(key.signer, key.grants, page.now, only_valid);
            if is_live && !settings.json {
                output::line(&held.text())?;
            }
            if is_live { live.push(held) } else { expired.push(held) }
        }
        progress.note(&format!("Read {}", show::count(live.len() + expired.len(), "key")));
    }
    let count = match (live.len(), expired.len()) {
        (0, 0) => format!("{wallet} has no keys"),
        (live, expired) => format!(
            "{wallet} has {}: {live} live, {expired} expired{}",
            show::count(live + expired, "key"),
            if only_valid && expired > 0 { " (not shown)" } else { "" },
        ),
    };
    let shown_expired = if only_valid { &[][..] } else { &expired };
    if !settings.json {
        shown_expired.iter().try_for_each(|held| output::line(&held.text()))?;
        return Ok(Report::new(count, Value::Null));
    }
    let mut json = json(wallet, now, live.iter().chain(shown_expired));
    json["count"] = json!({ "live": live.len(), "expired": expired.len() });
    Ok(Report::new(count, json))
}

fn cut_short(error: Error, live_keys: usize) -> anyhow::Error {
    match live_keys {
        0 => error.into(),
        _ => anyhow::Error::from(error).context("the list is not complete (run it again)"),
    }
}

async fn one(settings: &Settings, wallet: Address, key: Address, valid: bool) -> Result<Report> {
    let registry = settings.registry()?;
    let grants = registry.grants_of(wallet, key).await?;
    settings.look_up_names(&registry, grants.iter().map(|grant| grant.permission)).await;
    let Nonces { login, revocation } = registry.nonces(wallet, key).await?;
    hint_if_wallet(key, wallet);
    // Only a hint depends on this, so a failure is of no account.
    if grants.is_empty()
        && let Ok(page) = registry.session_keys_of(key, U256::ZERO, FIRST_ENTRIES).await
        && !page.signers.is_empty()
    {
        note(&format!("hint: {key} is a wallet with keys of its own; {}", as_wallet(key)));
    }
    let now = registry.time_for(&grants).await?;
    let held = Held::new(key, grants, now, valid);
    let text = match held.grants[..] {
        [] if valid => wrap(&format!("{key} holds nothing valid from {wallet}"), 2),
        [] => wrap(&format!("{key} holds nothing from {wallet}"), 2),
        _ => held.text(),
    };
    let nonces = wrap(&format!("Nonces: login {login}, revocation {revocation}"), 2);
    let mut json = json(wallet, held.now, [&held]);
    json["keys"][0]["nonces"] =
        json!({ "login": login.to_string(), "revocation": revocation.to_string() });
    Ok(Report::new(format!("{text}\n{nonces}"), json))
}

fn as_wallet(address: Address) -> String {
    format!("`session-keys list --identity {address}` shows its keys")
}

fn json<'a>(wallet: Address, now: u64, keys: impl IntoIterator<Item = &'a Held>) -> Value {
    let mut json = json!({ "identity": show::address_json(wallet), "now": now });
    json["keys"] =
        keys.into_iter().map(|one| show::key_json(one.key, &one.grants, one.now)).collect();
    json
}

impl Held {
    fn new(key: Address, mut grants: Vec<Grant>, now: u64, only_valid: bool) -> Self {
        grants.retain(|grant| !only_valid || grant.expiry.is_valid_at(now));
        Self { key, grants, now }
    }

    /// A row for each expiry, the latest first, with its permissions below. Side by side, an
    /// address and a hash would not fit a terminal.
    fn text(&self) -> String {
        let mut by_expiry: BTreeMap<Expiry, Vec<Permission>> = BTreeMap::new();
        for grant in &self.grants {
            by_expiry.entry(grant.expiry).or_default().push(grant.permission);
        }
        let rows = by_expiry.iter().rev().map(|(&expiry, permissions)| {
            let state = show::coloured_state(expiry, self.now);
            let padding = if expiry.is_valid_at(self.now) { "  " } else { "" };
            let permissions = wrap(&format!("  {}", show::permissions(permissions)), 2);
            format!(
                "{}  {state}{padding}  {}\n{permissions}",
                self.key,
                show::time(expiry, self.now)
            )
        });
        rows.collect::<Vec<_>>().join("\n")
    }
}
