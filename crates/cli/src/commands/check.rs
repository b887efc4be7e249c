//! `check`.

use alloy::primitives::Address;
use anyhow::{Context, Result};
use session_key_client::{Checked, Expiry, text::parse_address};

use super::{help, shared::hint_if_wallet};
use crate::{
    input::{expiry::When, permissions},
    output::{Report, table, wrap},
    settings::Settings,
    show,
};

const EXAMPLES: &str = "Examples:
  session-keys check $KEY -p AddPieces --identity $WALLET
  session-keys check $KEY -p AddPieces --valid-for 3d || echo 'renew the key'

JSON: authorized (valid now), identity, key, now, permissions; with --valid-for also neededUntil \
and lastsLongEnough.";

/// Exit with 0 if a key's permissions are all valid now, and with 1 if not
#[derive(clap::Args)]
#[command(after_help = help::sections(&[EXAMPLES, help::GRANTS, help::PERMISSIONS, help::TIMES]))]
pub(crate) struct Args {
    /// The key's address
    #[arg(value_parser = parse_address)]
    key: Address,
    /// A permission, in one of the forms below; may be repeated
    #[arg(short, long, required = true)]
    permission: Vec<String>,
    /// The wallet that granted the permissions [default: yours]
    #[arg(long, value_name = "WALLET", value_parser = parse_address)]
    identity: Option<Address>,
    /// Also exit with 1 if one of them runs out sooner than this, such as 3d
    #[arg(long, value_name = "WHEN", allow_hyphen_values = true)]
    valid_for: Option<When>,
}

pub(super) async fn run(settings: &Settings, args: &Args) -> Result<Report> {
    let (wallet, key) = (settings.identity(args.identity)?, args.key);
    let permissions = permissions::merge(&args.permission, &[wallet, key])?;
    let checked = settings.registry()?.check_all(wallet, key, &permissions).await?;
    hint_if_wallet(key, wallet);
    let mut report = report(wallet, key, &checked);
    if let Some(when) = &args.valid_for {
        require_until(&mut report, &checked, when.resolve(checked.now).context("--valid-for")?);
    }
    Ok(report)
}

fn require_until(report: &mut Report, checked: &Checked, end: Expiry) {
    let short = checked.grants.iter().filter(|grant| grant.expiry < end);
    let short: Vec<_> = short.map(|grant| grant.permission).collect();
    if !short.is_empty() {
        let (end, short) = (show::time(end, checked.now), show::permissions(&short));
        report.text += &format!("\n{}", wrap(&format!("Not valid until {end}: {short}"), 2));
    }
    report.json["neededUntil"] = end.0.to_string().into();
    report.json["lastsLongEnough"] = short.is_empty().into();
    report.is_good &= short.is_empty();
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
