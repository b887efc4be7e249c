//! `activate`, `keepalive` and `cache`. Finding nothing to do is a success, so cron can run them.

use alloy::primitives::U256;
use anyhow::Result;
use session_key_client::{
    Error, Receipt,
    program::{DEFAULT_MAX_DATA_FEE, Planned},
};

use crate::{
    input::amount,
    output::Report,
    sending::{Sender, Sending, Step},
    settings::Settings,
    show,
};

/// Start a program that is new, expired or outdated
#[derive(clap::Args)]
#[command(after_help = "Example:\n  session-keys activate --registry $REGISTRY")]
pub(crate) struct Activate {
    #[command(flatten)]
    fee: DataFee,
    #[command(flatten)]
    sending: Sending,
}

/// Give the program a whole year again
#[derive(clap::Args)]
#[command(after_help = "Example:\n  session-keys keepalive --dry-run")]
pub(crate) struct Keepalive {
    #[command(flatten)]
    fee: DataFee,
    #[command(flatten)]
    sending: Sending,
}

/// Put the program in the chain's cache, where calls cost less
#[derive(clap::Args)]
#[command(after_help = "Example:\n  session-keys cache --bid 0.001ether")]
pub(crate) struct Cache {
    /// What to pay the cache manager
    #[arg(long, value_name = "AMOUNT", allow_hyphen_values = true, default_value = "0", value_parser = amount::parse)]
    bid: U256,
    #[command(flatten)]
    sending: Sending,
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
    let sender = settings.sender(&args.sending)?;
    let (program, fee) = (sender.program(settings.registry_address()?), args.fee.limit());
    if sender.is_dry_run {
        return dry_run(&sender, program.plan_activate(fee).await?.as_slice()).await;
    }
    Ok(report(
        program.activate(fee).await?,
        "The program is active",
        "the program is active already",
    ))
}

pub(super) async fn keepalive(settings: &Settings, args: &Keepalive) -> Result<Report> {
    let sender = settings.sender(&args.sending)?;
    let (program, fee) = (sender.program(settings.registry_address()?), args.fee.limit());
    if sender.is_dry_run {
        let planned = unless_too_soon(program.plan_keepalive(fee).await)?;
        return dry_run(&sender, planned.as_slice()).await;
    }
    Ok(report(
        unless_too_soon(program.keepalive(fee).await)?,
        "The program has a whole year again",
        "a keepalive works from 31 days after the last activation or keepalive",
    ))
}

pub(super) async fn cache(settings: &Settings, args: &Cache) -> Result<Report> {
    let sender = settings.sender(&args.sending)?;
    let program = sender.program(settings.registry_address()?);
    if sender.is_dry_run {
        return dry_run(&sender, program.plan_cache(args.bid).await?.as_slice()).await;
    }
    Ok(report(
        program.cache(args.bid).await?,
        "The program is cached",
        "the program is cached already",
    ))
}

pub(super) async fn dry_run(sender: &Sender, plan: &[Planned]) -> Result<Report> {
    let step = |&Planned { step, gas, value, .. }| Step { what: step.to_string(), gas, value };
    let report = sender.dry_run(&plan.iter().map(step).collect::<Vec<_>>()).await?;
    Ok(if plan.is_empty() { Report::new("Nothing to do".to_owned(), report.json) } else { report })
}

fn unless_too_soon<T>(keepalive: Result<T, Error>) -> Result<Option<T>, Error> {
    match keepalive {
        Err(Error::KeepaliveTooSoon { .. }) => Ok(None),
        other => other.map(Some),
    }
}

fn report(receipt: Option<Receipt>, done: &str, why_not: &str) -> Report {
    let text = match &receipt {
        Some(receipt) => format!("{done}\n{}", show::receipt(receipt)),
        None => format!("Nothing to do: {why_not}"),
    };
    Report::new(text, show::receipts_json(receipt.as_slice()))
}
