//! Each command: its arguments, a call or two of the library, and a report.

mod check;
mod deploy;
mod events;
mod help;
mod keygen;
mod list;
mod login;
mod permission;
mod renounce;
mod request;
mod revoke;
mod safe;
mod send;
mod shared;
mod sign;
mod sign_message;
mod status;
mod upkeep;
mod writer;

use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};
use clap_complete::Shell;
use serde_json::json;
use session_key_client::rpc;

use crate::{
    output::{COLUMNS, Report, note},
    settings::Settings,
};

const AFTER_HELP: &str = "Examples:
  KEY=$(session-keys keygen app.key)
  session-keys login $KEY -p AddPieces --expires 1h
  session-keys list --valid
  session-keys revoke $KEY

Exit codes: 0 success; 1 `check` says no, `request` got a part, or `status` needs attention; 2 an \
error.

A flag wins over its variable, and an empty variable counts as unset. A file may be UTF-8 or UTF-16, \
of up to 1 MiB, and - stands for standard input. An amount has the unit ether, gwei or wei; a bare \
number is wei, and is refused below a billion unless it is 0 or a gas price.

With --json, results are one line of ASCII. Expiries, nonces and wei are decimal strings, and other \
times are Unix seconds. Later releases may add fields. Progress and errors stay text, on standard error.";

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
    Keygen(keygen::Args),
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
    Permission(permission::Args),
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
    settings.wallet.validate()?;
    if command.shows_permissions() {
        settings.load_names()?;
    }
    let work = Box::pin(command.run(settings));
    let report = match settings.timeout.filter(|_| !command.has_many_steps()) {
        Some(timeout) => rpc::within(timeout, work).await?,
        None => work.await?,
    };
    for flag in settings.unused(command.shows_permissions()) {
        note(&format!("warning: this command has no use for {flag}"));
    }
    Ok(report.finish(settings.json)?)
}

impl Command {
    async fn run(&self, settings: &Settings) -> Result<Report> {
        match self {
            Self::Keygen(args) => keygen::run(settings, args),
            Self::Login(args) => login::run(settings, args).await,
            Self::Request(args) => request::run(settings, args).await,
            Self::Check(args) => check::run(settings, args).await,
            Self::List(args) => list::run(settings, args).await,
            Self::Revoke(args) => revoke::run(settings, args).await,
            Self::Renounce(args) => renounce::run(settings, args).await,
            Self::Sign(args) => sign::run(settings, args).await,
            Self::Send(args) => send::run(settings, args).await,
            Self::History(args) => {
                events::history(settings, args).await.map(|()| Report::printed())
            }
            Self::Watch(args) => match events::watch(settings, args).await? {},
            Self::Permission(args) => permission::run(settings, args).await,
            Self::Deploy(args) => deploy::run(settings, args).await,
            Self::Status(args) => status::run(settings, args).await,
            Self::Keepalive(args) => upkeep::keepalive(settings, args).await,
            Self::Activate(args) => upkeep::activate(settings, args).await,
            Self::Cache(args) => upkeep::cache(settings, args).await,
            Self::Completions { shell } => completions(*shell),
        }
    }

    /// Their length depends on the chain or on people, so --timeout bounds each step of them.
    fn has_many_steps(&self) -> bool {
        match self {
            Self::List(args) => args.key.is_none(),
            Self::Revoke(args) => !args.is_for_one_key(),
            Self::Request(args) => !args.no_wait,
            other => matches!(other, Self::History(_) | Self::Watch(_) | Self::Deploy(_)),
        }
    }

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
