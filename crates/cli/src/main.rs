//! `session-keys`: the command line of the session-key registry. `docs/cli.md` is its reference.

mod args;
mod commands;
mod failure;
mod input;
mod message_file;
mod output;
mod release;
mod settings;
mod show;
mod transport;

use std::process::ExitCode;

use clap::Parser;

#[tokio::main(flavor = "current_thread")]
async fn main() -> ExitCode {
    let args = match args::Args::try_parse() {
        Ok(args) => args,
        Err(error) => return failure::of_usage(&error),
    };
    match commands::run(args.command, &args.settings).await {
        Ok(code) => code,
        Err(error) => failure::of_command(&error),
    }
}
