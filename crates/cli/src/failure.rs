//! Errors as one line that says what to do and gives away no key.

use std::{env, error::Error as _, io, process::ExitCode};

use clap::error::{ContextKind, ErrorKind};
use session_key_client::{Error, text::printable};

use crate::output::note;

const FAILURE: u8 = 2;
/// Longer than an address with a typo, shorter than a private key with one.
const SECRET_DIGITS: usize = 48;

pub(crate) fn of_usage(error: &clap::Error) -> ExitCode {
    if !error.use_stderr() {
        // Help or the version. Whoever closed the pipe has read enough.
        let _ = error.print();
        return ExitCode::SUCCESS;
    }
    match (error.kind(), error.get(ContextKind::InvalidArg), error.source()) {
        (ErrorKind::ValueValidation, Some(argument), Some(cause)) => {
            report(&format!("error: {argument}: {cause}"))
        }
        _ => error.to_string().lines().for_each(report),
    }
    FAILURE.into()
}

pub(crate) fn of_command(error: &anyhow::Error) -> ExitCode {
    let io_error = error.downcast_ref::<io::Error>();
    if io_error.is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe) {
        return FAILURE.into();
    }
    report(&format!("error: {}", describe(error)));
    FAILURE.into()
}

pub(crate) fn describe(error: &anyhow::Error) -> String {
    match error.downcast_ref().and_then(advice) {
        Some(advice) => format!("{error:#}; {advice}"),
        None => format!("{error:#}"),
    }
}

fn advice(error: &Error) -> Option<&'static str> {
    Some(match error {
        Error::Inactive { activation_paused: false, .. } => {
            "run `session-keys activate`, which any funded account may do"
        }
        Error::Inactive { .. } => {
            "run `session-keys activate` once the chain's owner lifts the pause"
        }
        Error::ActivationPaused => "try again once its owner lifts the pause",
        Error::NoContract { .. } | Error::NotARegistry { .. } => "check --registry and --rpc-url",
        Error::MissingFunction { .. } => "use `check` and `revoke` with --permission, or `history`",
        Error::FeeTooLow { .. } => "raise --max-data-fee",
        Error::BidTooLow { .. } => "pass that as --bid",
        Error::WrongNonce { .. } | Error::SignatureExpired { .. } => "sign a new one",
        Error::TransactionReverted { cause: Some(cause), .. } => return advice(cause),
        _ => return None,
    })
}

fn report(line: &str) {
    note(&printable(&hide_secrets(line)));
}

/// A private key pasted in the wrong place must not reach a log. Long hex that the user typed is
/// hidden; a transaction's hash is not.
fn hide_secrets(line: &str) -> String {
    let mut line = line.to_owned();
    for argument in env::args_os() {
        let argument = argument.to_string_lossy();
        let runs = argument.split(|character: char| !character.is_ascii_hexdigit());
        for digits in runs.filter(|digits| digits.len() >= SECRET_DIGITS) {
            line = line.replace(digits, "<hidden>");
        }
    }
    line
}
