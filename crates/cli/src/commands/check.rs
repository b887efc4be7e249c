//! `check`.

use alloy::primitives::Address;
use anyhow::Result;
use session_key_client::{Checked, text::parse_address};

use super::shared::hint_if_wallet;
use crate::{
    input::permissions,
    output::{Report, table},
    settings::Settings,
    show,
};

/// Exit with 0 if a key's permissions are all valid now, and with 1 if not
#[derive(clap::Args)]
#[command(after_help = "Example:\n  session-keys check $KEY -p AddPieces --identity $WALLET")]
pub(crate) struct Args {
    /// The key's address
    #[arg(value_parser = parse_address)]
    key: Address,
    /// A permission, as for `login`; may be repeated
    #[arg(short, long, required = true)]
    permission: Vec<String>,
    /// The wallet that granted the permissions [default: yours]
    #[arg(long, value_name = "WALLET", value_parser = parse_address)]
    identity: Option<Address>,
}

pub(super) async fn run(settings: &Settings, args: &Args) -> Result<Report> {
    let (wallet, key) = (settings.identity(args.identity)?, args.key);
    let permissions = permissions::merge(&args.permission, &[wallet, key])?;
    let checked = settings.registry()?.check_all(wallet, key, &permissions).await?;
    hint_if_wallet(key, wallet);
    Ok(report(wallet, key, &checked))
}

pub(super) fn report(wallet: Address, key: Address, checked: &Checked) -> Report {
    let (grants, now) = (&checked.grants, checked.now);
    let is_good = grants.iter().all(|grant| grant.expiry.is_valid_at(now));
    let rows = grants.iter().map(|grant| show::grant_row(grant, now));
    let mut json = show::key_json(key, grants, now);
    json["identity"] = show::address_json(wallet);
    json["authorized"] = is_good.into();
    json["now"] = now.into();
    Report { text: table(["PERMISSION", "STATE", "EXPIRY"], rows), json, is_good }
}
