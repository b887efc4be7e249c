//! `status`.

use alloy::primitives::Address;
use anyhow::Result;
use serde_json::json;
use session_key_client::{
    Error, Expiry, chain_time,
    program::{State, Status},
};

use crate::{failure, output::Report, release, settings::Settings, show};

/// Show whether the program runs and for how long; exit with 1 if it needs attention
#[derive(clap::Args)]
pub(crate) struct Args {
    /// Exit with 1 when fewer days than this are left
    #[arg(long, value_name = "DAYS", default_value_t = 30)]
    min_days: u32,
}

pub(super) async fn run(settings: &Settings, args: &Args) -> Result<Report> {
    let min_days = args.min_days;
    let registry = settings.registry(None)?;
    let address = registry.address();
    let stoppage = match registry.probe().await {
        Err(error @ Error::Inactive { .. }) => Some(failure::describe(&error.into())),
        other => other.map(|()| None)?,
    };
    let status = match settings.program(None)?.status().await {
        Err(Error::NotAProgram { .. }) => return Ok(evm_report(address)),
        other => other?,
    };
    let is_expiring = status.seconds_left < u64::from(min_days) * 86_400;
    let attention = stoppage.or_else(|| {
        is_expiring
            .then(|| format!("fewer than {min_days} days are left; run `session-keys keepalive`"))
    });
    Ok(report(address, &status, attention, chain_time(registry.provider()).await?))
}

fn report(address: Address, status: &Status, attention: Option<String>, now: u64) -> Report {
    let (state, version) = match status.state {
        State::Active => ("active", Some(status.stylus_version)),
        State::Expired => ("expired", None),
        State::Outdated { version } => ("outdated", Some(version)),
        _ => ("not-activated", None),
    };
    let is_release = release::is_this(&status.code);
    let mut lines =
        vec![format!("Registry    {address}"), format!("State       {}", state.replace('-', " "))];
    if status.state == State::Active {
        let expiry = Expiry::at(now.saturating_add(status.seconds_left));
        lines.push(format!("Expires     {}", show::time(expiry, now)));
    }
    let shown_version = version.map_or("none".to_owned(), |version| version.to_string());
    lines.extend([
        format!("Version     {shown_version} (the chain runs Stylus {})", status.stylus_version),
        format!("Cached      {}", if status.cached { "yes" } else { "no" }),
        format!(
            "Code        {}this release's ({})",
            if is_release { "" } else { "NOT " },
            env!("CARGO_PKG_VERSION")
        ),
        format!(
            "Activation  {}",
            if status.activation_paused {
                "paused: if the program stops, nobody can restart it"
            } else {
                "open"
            }
        ),
    ]);
    lines.extend(attention.iter().map(|advice| format!("Attention   {advice}")));
    let json = json!({
        "registry": show::address_json(address),
        "state": state,
        "secondsLeft": status.seconds_left,
        "version": version,
        "stylusVersion": status.stylus_version,
        "cached": status.cached,
        "codeHash": status.code.hash(),
        "thisRelease": is_release,
        "activationPaused": status.activation_paused,
        "attention": attention,
    });
    Report { text: lines.join("\n"), json, is_good: attention.is_none() }
}

fn evm_report(address: Address) -> Report {
    let text = format!(
        "The registry at {address} is EVM code, which does not expire. If it is a proxy, run \
         `status` on the program behind it"
    );
    let json = json!({ "registry": show::address_json(address), "state": "evm", "thisRelease": false, "attention": null });
    Report::new(text, json)
}
