//! What people type and save, read with errors that name the cause.

pub(crate) mod amount;
pub(crate) mod expiry;
pub(crate) mod file;
#[cfg(test)]
mod fuzz;
pub(crate) mod key;
pub(crate) mod keystore;
pub(crate) mod permissions;
#[cfg(test)]
mod tests;

use std::time::Duration;

use anyhow::{Context, Result};
use session_key_client::text::trim;

/// A wait, such as `30`, `30s` or `0.5`.
pub(crate) fn seconds(text: &str) -> Result<Duration> {
    let seconds = trim(text).trim_end_matches('s').parse().ok();
    let seconds = seconds.filter(|seconds| (0.001..=86_400.0).contains(seconds));
    seconds.map(Duration::from_secs_f64).context("give a number of seconds, from 0.001 to 86400")
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}
