//! Each command: its arguments, a call or two of the library, and a report.

mod check;
mod deploy;
mod events;
mod list;
mod local;
mod login;
mod renounce;
mod request;
mod revoke;
mod send;
mod shared;
mod sign;
mod status;
mod upkeep;
mod writer;

use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};
use clap_complete::Shell;
use serde_json::json;

use crate::{
    output::{COLUMNS, Report},
    settings::Settings,
};

const AFTER_HELP: &str = "Examples:
  KEY=$(session-keys keygen app.key)
  session-keys login $KEY -p AddPieces --expires 1h
  session-keys list --valid
  session-keys revoke $KEY

Exit codes: 0 success; 1 `check` says no, `request` got a part, or `status` needs attention; 2 an \
error.";

/// Deploy, use and keep running a session-key registry.
#[derive(Parser)]
#[command(name = "session-keys", version, max_term_width = COLUMNS, after_help = AFTER_HELP)]
pub(crate) struct CommandLine {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    settings: Settings,
}

#[derive(Subcommand)]
enum Command {
    Keygen(local::Keygen),
    Login(login::Args),
    Request(request::Args),
    Check(check::Args),
    List(list::Args),
    Revoke(revoke::Args),
    Renounce(renounce::Args),
    Sign(sign::Args),
    Send(send::Args),
    History(events::History),
    Watch(events::Watch),
    Permission(local::Hashes),
    Deploy(deploy::Args),
    Status(status::Args),
    Keepalive(upkeep::Keepalive),
    Activate(upkeep::Activate),
    Cache(upkeep::Cache),
    /// Print a script with which a shell completes these commands
    #[command(after_help = "Example:\n  source <(session-keys completions bash)")]
    Completions {
        /// The shell
        #[arg(ignore_case = true)]
        shell: Shell,
    },
}

pub(crate) async fn run(CommandLine { command, settings }: &CommandLine) -> Result<ExitCode> {
    if command.shows_permissions() {
        settings.load_names()?;
    }
    let report = match command {
        Command::Keygen(args) => local::keygen(args),
        Command::Login(args) => login::run(settings, args).await,
        Command::Request(args) => request::run(settings, args).await,
        Command::Check(args) => check::run(settings, args).await,
        Command::List(args) => list::run(settings, args).await,
        Command::Revoke(args) => revoke::run(settings, args).await,
        Command::Renounce(args) => renounce::run(settings, args).await,
        Command::Sign(args) => sign::run(settings, args).await,
        Command::Send(args) => send::run(settings, args).await,
        Command::History(args) => return events::history(settings, args).await,
        Command::Watch(args) => match events::watch(settings, args).await? {},
        Command::Permission(args) => local::permission(args),
        Command::Deploy(args) => deploy::run(settings, args).await,
        Command::Status(args) => status::run(settings, args).await,
        Command::Keepalive(args) => upkeep::keepalive(settings, args).await,
        Command::Activate(args) => upkeep::activate(settings, args).await,
        Command::Cache(args) => upkeep::cache(settings, args).await,
        Command::Completions { shell } => completions(*shell),
    };
    Ok(report?.finish(settings.json)?)
}

impl Command {
    /// The others must not fail over a file of names that they do not use.
    fn shows_permissions(&self) -> bool {
        !matches!(
            self,
            Self::Keygen(_)
                | Self::Deploy(_)
                | Self::Status(_)
                | Self::Keepalive(_)
                | Self::Activate(_)
                | Self::Cache(_)
                | Self::Completions { .. }
        )
    }
}

fn completions(shell: Shell) -> Result<Report> {
    // Into memory first, because the generator panics on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut CommandLine::command(), "session-keys", &mut script);
    let script = String::from_utf8(script)?;
    Ok(Report::new(script.clone(), json!({ "script": script })))
}
