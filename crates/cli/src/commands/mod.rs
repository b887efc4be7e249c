//! Each command: a call or two of the library, and a report.

mod deploy;
mod events;
mod grants;
mod local;
mod queries;
mod signed;
mod status;
mod upkeep;

use std::process::ExitCode;

use anyhow::Result;

use crate::{args::Command, settings::Settings};

pub(crate) async fn run(command: Command, settings: &Settings) -> Result<ExitCode> {
    let report = match command {
        Command::Keygen { file } => local::keygen(&file),
        Command::Permission { permission } => local::permission(&permission),
        Command::Login { grant, fund } => grants::login(settings, &grant, fund).await,
        Command::Revoke { key: Some(key), permission, origin, .. } => {
            grants::revoke(settings, key, &permission, &origin.name).await
        }
        Command::Revoke { key: None, origin, .. } => {
            grants::revoke_all(settings, &origin.name).await
        }
        Command::Renounce(renunciation) => grants::renounce(settings, &renunciation).await,
        Command::Check { key, permission, identity } => {
            queries::check(settings, identity.address, key, &permission).await
        }
        Command::List { key, identity } => queries::list(settings, identity.address, key).await,
        Command::Sign(message) => signed::sign(settings, &message).await,
        Command::Send { file } => signed::send(settings, &file).await,
        Command::History { events, to_block } => events::history(settings, &events, to_block).await,
        Command::Watch { events, interval } => {
            match events::watch(settings, &events, interval).await? {}
        }
        Command::Deploy { resume, fee } => deploy::run(settings, resume, &fee).await,
        Command::Status { min_days } => status::run(settings, min_days).await,
        Command::Keepalive(fee) => upkeep::keepalive(settings, &fee).await,
        Command::Activate(fee) => upkeep::activate(settings, &fee).await,
        Command::Cache { bid } => upkeep::cache(settings, bid).await,
    };
    Ok(report?.print(settings.json)?)
}
