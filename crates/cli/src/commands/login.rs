//! `login`.

use alloy::primitives::U256;
use anyhow::{Result, bail};
use session_key_client::{Error, Expiry};

use super::{
    shared::{Grant, describe_login, hint_if_wallet},
    writer::Writing,
};
use crate::{input::amount, output::Report, settings::Settings, show};

/// Let a key act for your wallet
#[derive(clap::Args)]
#[command(after_help = "Examples:
  session-keys login $KEY -p AddPieces --expires 7d --account main
  session-keys login $KEY -p fwss --identity $SAFE --safe-file login.json")]
pub(crate) struct Args {
    #[command(flatten)]
    grant: Grant,
    /// Also send the key this much, such as 0.01ether
    #[arg(long, value_name = "AMOUNT", allow_hyphen_values = true, value_parser = amount::parse)]
    fund: Option<U256>,
    #[command(flatten)]
    writing: Writing,
}

pub(super) async fn run(settings: &Settings, args: &Args) -> Result<Report> {
    let writer = args.writing.open(settings, args.writing.identity)?;
    let (wallet, key, origin) = (writer.sender.address, args.grant.key, &args.grant.origin.name);
    let permissions = args.grant.permissions(&[wallet])?;
    let now = writer.registry.likely_now().await?;
    let expiry = args.grant.expiry(now)?;
    hint_if_wallet(key, wallet);
    let what = describe_login(key, &permissions, expiry, now);
    if expiry == Expiry::NEVER {
        writer.confirm(&format!("{what}?")).await?;
    }
    let calls = writer.registry.calls();
    let planned = match args.fund {
        None => (what, calls.login(key, expiry, &permissions, origin)),
        Some(value) => (
            format!("{what}, and send it {}", show::ether(value)),
            calls.login_and_fund(key, expiry, &permissions, origin, value),
        ),
    };
    writer.carry_out(&[planned], now).await.or_else(|error| match error.downcast_ref() {
        Some(Error::Reverted { .. }) if args.fund.is_some() => {
            bail!("{key} is a contract that can't take ether with 2,300 gas: leave out --fund")
        }
        _ => Err(error),
    })
}
