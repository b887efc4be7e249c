//! `session-keys`: the command line of the session-key registry. `--help` is its reference.

mod commands;
mod failure;
mod input;
mod link;
mod message_file;
mod names;
mod output;
mod secrets;
mod sending;
mod settings;
mod show;
mod transport;
mod unsigned;
mod wallet;

use std::process::ExitCode;

use clap::Parser;

#[tokio::main(flavor = "current_thread")]
async fn main() -> ExitCode {
    let command_line = match commands::CommandLine::try_parse() {
        Ok(command_line) => command_line,
        Err(error) => return failure::of_usage(&error),
    };
    match commands::run(&command_line).await {
        Ok(code) => code,
        Err(error) => failure::of_command(&error),
    }
}
