//! `activate`, `keepalive` and `cache`. Finding nothing to do is a success, so cron can run them.

use alloy::primitives::U256;
use anyhow::Result;
use session_key_client::{Error, Receipt, program::DEFAULT_MAX_DATA_FEE};

use crate::{input::amount, output::Report, settings::Settings, show};

/// Start a program that is new, expired or outdated
#[derive(clap::Args)]
pub(crate) struct Activate {
    #[command(flatten)]
    fee: DataFee,
}

/// Give the program a whole year again
#[derive(clap::Args)]
pub(crate) struct Keepalive {
    #[command(flatten)]
    fee: DataFee,
}

/// Put the program in the chain's cache, where calls cost less
#[derive(clap::Args)]
pub(crate) struct Cache {
    /// What to pay the cache manager
    #[arg(long, value_name = "AMOUNT", allow_hyphen_values = true, default_value = "0", value_parser = amount::parse)]
    bid: U256,
}

#[derive(clap::Args)]
pub(super) struct DataFee {
    /// The most to pay as the data fee; the chain returns the rest [default: 0.001ether]
    #[arg(long, value_name = "AMOUNT", allow_hyphen_values = true, value_parser = amount::parse)]
    max_data_fee: Option<U256>,
}

impl DataFee {
    pub(super) fn limit(&self) -> U256 {
        self.max_data_fee.unwrap_or(DEFAULT_MAX_DATA_FEE)
    }
}

pub(super) async fn activate(settings: &Settings, args: &Activate) -> Result<Report> {
    let program = settings.program(Some(&settings.signer()?))?;
    let receipt = program.activate(args.fee.limit()).await?;
    Ok(report(receipt, "The program is active", "the program is active already"))
}

pub(super) async fn keepalive(settings: &Settings, args: &Keepalive) -> Result<Report> {
    let program = settings.program(Some(&settings.signer()?))?;
    let receipt = match program.keepalive(args.fee.limit()).await {
        Err(Error::KeepaliveTooSoon { .. }) => None,
        other => Some(other?),
    };
    Ok(report(
        receipt,
        "The program has a whole year again",
        "a keepalive works from 31 days after the last activation or keepalive",
    ))
}

pub(super) async fn cache(settings: &Settings, args: &Cache) -> Result<Report> {
    let program = settings.program(Some(&settings.signer()?))?;
    let receipt = program.cache(args.bid).await?;
    Ok(report(receipt, "The program is cached", "the program is cached already"))
}

fn report(receipt: Option<Receipt>, done: &str, why_not: &str) -> Report {
    let text = match &receipt {
        Some(receipt) => format!("{done}\n{}", show::receipt(receipt)),
        None => format!("Nothing to do: {why_not}"),
    };
    Report::new(text, show::receipts_json(receipt.as_slice()))
}
