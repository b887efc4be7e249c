//! Errors as one line that says what to do and gives away no key.

use std::{error::Error as _, io, process::ExitCode};

use clap::error::{ContextKind, ErrorKind};
use session_key_client::{
    Error,
    program::STANDARD,
    text::{hide_url, printable},
};

use crate::{output::note, secrets};

const FAILURE: u8 = 2;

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
        // It may quote a URL that was given in the wrong place.
        _ => hide_url(&error.to_string(), "").lines().for_each(report),
    }
    FAILURE.into()
}

pub(crate) fn of_command(error: &anyhow::Error) -> ExitCode {
    let io_error = error.downcast_ref::<io::Error>();
    if io_error.is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe) {
        // Only output that comes piece by piece gets here, and its reader has had enough.
        return ExitCode::SUCCESS;
    }
    report(&format!("error: {}", describe(error)));
    FAILURE.into()
}

pub(crate) fn describe(error: &anyhow::Error) -> String {
    secrets::hide_url(&match error.downcast_ref().and_then(advice) {
        Some(advice) => format!("{error:#}; {advice}"),
        None => format!("{error:#}"),
    })
}

fn advice(error: &Error) -> Option<&'static str> {
    Some(match error {
        Error::Inactive { activation_paused: false, .. }
        | Error::InactiveBehindFront { activation_paused: false, .. } => {
            "run `session-keys activate`, which any funded account may do"
        }
        Error::Inactive { .. } | Error::InactiveBehindFront { .. } => {
            "run `session-keys activate` once the chain's owner lifts the pause"
        }
        Error::ActivationPaused => "try again once its owner lifts the pause",
        Error::NoContract { address } if *address == STANDARD.registry => {
            "that is the standard registry, so run `session-keys deploy --standard`, or name \
             another with --registry or SESSION_KEY_REGISTRY"
        }
        Error::NoContract { address } if *address == STANDARD.names => {
            "that is where names are published, and `session-keys deploy --standard` creates it"
        }
        Error::NoDeployer { .. } => {
            "have it deployed there, or run `session-keys deploy --front` for a registry at \
             another address"
        }
        Error::NoContract { .. } | Error::NotARegistry { .. } => "check --registry and --rpc-url",
        Error::MissingFunction { .. } => "use `check` and `revoke` with --permission, or `history`",
        Error::OutOfGas { .. } => "raise --gas-limit, or leave it out",
        Error::StillAuthorized { .. } => "run `session-keys revoke KEY --permission` with it",
        Error::Unverified { .. } => "see with `session-keys list KEY`, or run this again",
        Error::FeeTooLow { .. } => "raise --max-data-fee",
        Error::BidTooLow { .. } => "pass that as --bid",
        Error::BidsPaused => "try again later",
        Error::StubCacheManager { .. } | Error::NoCacheManager => {
            "run this with the private key of the chain's owner"
        }
        Error::WrongNonce { .. } | Error::SignatureExpired { .. } | Error::LoginExpired { .. } => {
            "sign a new one"
        }
        Error::TransactionReverted { cause: Some(cause), .. } => return advice(cause),
        _ => return None,
    })
}

fn report(line: &str) {
    note(&printable(&secrets::hide_pasted(line)));
}
