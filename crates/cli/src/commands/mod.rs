//! Each command: a call or two of the library, and a report.

pub(crate) mod deploy;
pub(crate) mod events;
mod grants;
mod local;
mod queries;
mod signed;
pub(crate) mod status;
pub(crate) mod upkeep;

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
        Command::History(args) => return events::history(settings, &args).await,
        Command::Watch(args) => match events::watch(settings, &args).await? {},
        Command::Deploy(args) => deploy::run(settings, &args).await,
        Command::Status(args) => status::run(settings, &args).await,
        Command::Keepalive(args) => upkeep::keepalive(settings, &args).await,
        Command::Activate(args) => upkeep::activate(settings, &args).await,
        Command::Cache(args) => upkeep::cache(settings, &args).await,
    };
    Ok(report?.print(settings.json)?)
}
