//! `activate`, `keepalive` and `cache`. Finding nothing to do is a success, so cron can run them.

use alloy::primitives::U256;
use anyhow::Result;
use session_key_client::{Error, Receipt, program::DEFAULT_MAX_DATA_FEE};

use crate::{args::DataFee, output::Report, settings::Settings, show};

impl DataFee {
    pub(super) fn limit(&self) -> U256 {
        self.max_data_fee.unwrap_or(DEFAULT_MAX_DATA_FEE)
    }
}

pub(super) async fn activate(settings: &Settings, fee: &DataFee) -> Result<Report> {
    let program = settings.program(Some(&settings.signer()?))?;
    let receipt = program.activate(fee.limit()).await?;
    Ok(report(receipt, "The program is active", "the program is active already"))
}

pub(super) async fn keepalive(settings: &Settings, fee: &DataFee) -> Result<Report> {
    let program = settings.program(Some(&settings.signer()?))?;
    let receipt = match program.keepalive(fee.limit()).await {
        Err(Error::KeepaliveTooSoon { .. }) => None,
        other => Some(other?),
    };
    Ok(report(
        receipt,
        "The program has a whole year again",
        "a keepalive works from 31 days after the last activation or keepalive",
    ))
}

pub(super) async fn cache(settings: &Settings, bid: U256) -> Result<Report> {
    let program = settings.program(Some(&settings.signer()?))?;
    let receipt = program.cache(bid).await?;
    Ok(report(receipt, "The program is cached", "the program is cached already"))
}

fn report(receipt: Option<Receipt>, done: &str, why_not: &str) -> Report {
    let text = match &receipt {
        Some(receipt) => format!("{done}\n{}", show::receipt(receipt)),
        None => format!("Nothing to do: {why_not}"),
    };
    Report::new(text, show::receipts_json(receipt.as_slice()))
}
