//! `renounce`.

use alloy::primitives::Address;
use anyhow::{Context, Result, bail};
use session_key_client::{Calls, Error, text::parse_address};

use super::{shared::Origin, writer::Writing};
use crate::{output::Report, settings::Settings};

/// As a session key, give up all that a wallet granted
#[derive(clap::Args)]
#[command(after_help = "Example:\n  session-keys renounce $WALLET --key-file app.key")]
#[command(mut_arg("identity", |arg| arg.help("The wallet, in place of WALLET; or, if that is given too, the key")))]
pub(crate) struct Args {
    /// The wallet that granted the permissions
    #[arg(required_unless_present = "identity", value_parser = parse_address)]
    wallet: Option<Address>,
    #[command(flatten)]
    origin: Origin,
    #[command(flatten)]
    writing: Writing,
}

pub(super) async fn run(settings: &Settings, args: &Args) -> Result<Report> {
    let wallet = args.wallet.or(args.writing.identity).context("name the wallet")?;
    let mut key = args.writing.identity.filter(|named| *named != wallet);
    let call = Calls::new(settings.registry_address()?).renounce(wallet, &args.origin.name);
    let planned = [(format!("give up all that {wallet} granted"), call)];
    if args.writing.is_unsigned() {
        // The call is the same for every key, and a private key at hand is another account's.
        key = key.or(settings.wallet.expected()?.map(|(_, from)| from).filter(|at| *at != wallet));
        if key.is_none() {
            return args.writing.print_untried(settings, &planned).await;
        }
    }
    let writer = args.writing.open(settings, key)?;
    writer.carry_out(&planned, 0).await.or_else(|error| match error.downcast_ref() {
        Some(Error::LacksFunds { .. }) => bail!(
            "{error}; `session-keys sign renounce {wallet}` needs no ether, and anyone can `send` \
             what it signs"
        ),
        _ => Err(error),
    })
}
