//! Arguments that several commands take. The comments are the help text.

use alloy::primitives::Address;
use anyhow::{Result, ensure};
use session_key_client::{Expiry, Permission, text::parse_address};

use crate::{
    input::{expiry::When, permissions},
    output::note,
    show,
};

#[derive(clap::Args)]
pub(super) struct Grant {
    /// The key's address
    #[arg(value_parser = parse_address)]
    pub(super) key: Address,
    /// A name such as AddPieces, `fwss` for all four, a hash, 'TARGET:function(types)' or an
    /// EIP-712 type; may be repeated
    #[arg(short, long, required = true)]
    permission: Vec<String>,
    /// A duration (1h, 7d), an ISO date or time (UTC unless it says), Unix seconds or `never`
    #[arg(long, value_name = "WHEN", default_value = "1h", allow_hyphen_values = true)]
    expires: When,
    #[command(flatten)]
    pub(super) origin: Origin,
}

#[derive(clap::Args)]
pub(super) struct Origin {
    /// The app's name, for the log
    #[arg(long = "origin", value_name = "TEXT", default_value = "session-keys")]
    pub(super) name: String,
}

impl Grant {
    /// `accounts` are the others at hand, whose private keys must not pass for permissions.
    pub(super) fn permissions(&self, accounts: &[Address]) -> Result<Vec<Permission>> {
        ensure!(!self.key.is_zero(), "nobody has the key of the zero address");
        permissions::merge(&self.permission, &[accounts, &[self.key]].concat())
    }

    pub(super) fn expiry(&self, now: u64) -> Result<Expiry> {
        self.expires.resolve(now).map_err(|error| error.context("--expires"))
    }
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
