//! Arguments that several commands take. The comments are the help text.

use alloy::primitives::{Address, U256};
use anyhow::{Result, ensure};
use jiff::Timestamp;
use session_key_client::{Expiry, Permission, text::parse_address};

use crate::{
    input::{expiry::When, permissions},
    output::note,
    settings::Registry,
    show,
};

pub(super) const DEFAULT_ORIGIN: &str = "session-keys";

/// The most that one key can hold.
const MOST_PERMISSIONS: usize = 1024;

#[derive(clap::Args)]
pub(super) struct Grant {
    /// The key's address
    #[arg(value_parser = parse_address)]
    pub(super) key: Address,
    /// A permission, in one of the forms below; may be repeated
    #[arg(short, long, required = true)]
    permission: Vec<String>,
    /// The permissions' last valid second, in one of the forms below
    #[arg(long, value_name = "WHEN", default_value = "1h", allow_hyphen_values = true)]
    pub(super) expires: When,
    #[command(flatten)]
    pub(super) origin: Origin,
}

#[derive(clap::Args)]
pub(super) struct Origin {
    /// The app's name, for the log
    #[arg(long = "origin", value_name = "TEXT", default_value = DEFAULT_ORIGIN)]
    pub(super) name: String,
}

impl Grant {
    /// `accounts` are the others at hand, whose private keys must not pass for permissions.
    pub(super) fn permissions(&self, accounts: &[Address]) -> Result<Vec<Permission>> {
        grantable(
            self.key,
            permissions::merge(&self.permission, &[accounts, &[self.key]].concat())?,
        )
    }

    pub(super) fn expiry(&self, now: u64) -> Result<Expiry> {
        self.expires.resolve(now).map_err(|error| error.context("--expires"))
    }
}

/// Nobody should sign or approve a login that is of no use, or that the registry refuses.
pub(super) fn grantable(key: Address, permissions: Vec<Permission>) -> Result<Vec<Permission>> {
    let count = permissions.len();
    ensure!(count > 0, "the login names no permission, so it would grant nothing");
    ensure!(!key.is_zero(), "nobody has the key of the zero address");
    ensure!(
        count <= MOST_PERMISSIONS,
        "the key would hold {count} permissions, and the limit is {MOST_PERMISSIONS}"
    );
    Ok(permissions)
}

/// A login goes on if this can't be read: the read that matters reports the node's failure.
pub(super) async fn warn_if_reviving(
    registry: &Registry,
    wallet: Address,
    key: Address,
    permissions: &[Permission],
) {
    if let Ok(true) = registry.would_revive(wallet, key, permissions).await {
        note(&format!(
            "warning: this would revive {key}, which {wallet} has revoked. Whoever has a copy of \
             that key could act again, so a new key is safer"
        ));
    }
}

/// The same without a node. Bits 128 to 191 of a login nonce count the key's revocations.
pub(super) fn warn_if_nonce_revives(key: Address, nonce: U256) {
    if (nonce >> 128_u8).wrapping_to::<u64>() > 0 {
        note(&format!("warning: by its nonce, {key} was revoked before, and this may revive it"));
    }
}

/// This machine's time, for where there is no node to ask.
pub(super) fn own_time() -> Result<u64> {
    Ok(Timestamp::now().as_second().try_into()?)
}

pub(super) fn describe_login(
    key: Address,
    permissions: &[Permission],
    expiry: Expiry,
    now: u64,
) -> String {
    let end = match expiry {
        Expiry::NEVER => " with no expiry".to_owned(),
        _ => format!(", until {}", show::time(expiry, now)),
    };
    format!("let {key} use {}{end}", show::permissions(permissions))
}

/// The registry takes a wallet as its own key, but hardly anybody means that.
pub(super) fn hint_if_wallet(key: Address, wallet: Address) {
    if key == wallet {
        note(&format!(
            "hint: {key} is the wallet itself; KEY is a session key's address, as `list` shows them"
        ));
    }
}
