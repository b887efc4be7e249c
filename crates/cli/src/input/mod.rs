//! What people type and save, read with errors that name the cause.

pub(crate) mod amount;
pub(crate) mod block;
pub(crate) mod expiry;
pub(crate) mod file;
#[cfg(test)]
mod fuzz;
pub(crate) mod key;
pub(crate) mod keystore;
pub(crate) mod mnemonic;
pub(crate) mod names_file;
pub(crate) mod permissions;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod wallet_tests;

use std::{env, path::PathBuf, time::Duration};

use alloy::{
    primitives::{Bytes, U256},
    transports::http::reqwest::Url,
};
use anyhow::{Context, Result};
use session_key_client::text::trim;

/// An empty variable counts as unset.
pub(crate) fn variable(name: &str) -> Option<String> {
    let value = env::var_os(name)?.to_string_lossy().into_owned();
    (!trim(&value).is_empty()).then_some(value)
}

/// The file that a variable names, without what a `.env` file may leave around it.
pub(crate) fn path_in(name: &str) -> Option<PathBuf> {
    variable(name).map(|path| trim(&path).into())
}

/// An HTTP or HTTPS URL. One on this machine may lack its `http://`.
pub(crate) fn http_url(text: &str) -> Result<Url> {
    let text = trim(text);
    let is_local = ["localhost:", "127.0.0.1:"].iter().any(|host| text.starts_with(host));
    let url = Url::parse(&format!("{}{text}", if is_local { "http://" } else { "" })).ok();
    let url = url.filter(|url| ["http", "https"].contains(&url.scheme()));
    url.context("give a URL that starts with http:// or https://")
}

/// A wait, such as `30`, `30s` or `0.5`.
pub(crate) fn seconds(text: &str) -> Result<Duration> {
    let seconds = trim(text).trim_end_matches('s').parse().ok();
    let seconds = seconds.filter(|seconds| (0.001..=86_400.0).contains(seconds));
    seconds.map(Duration::from_secs_f64).context("give a number of seconds, from 0.001 to 86400")
}

/// A whole number of up to 256 bits, in decimal or after `0x` in hex.
pub(crate) fn number(text: &str) -> Result<U256> {
    let text = trim(text).to_lowercase();
    let (digits, radix) = text.strip_prefix("0x").map_or((text.as_str(), 10), |hex| (hex, 16));
    let is_number = digits.starts_with(|first: char| first.is_ascii_hexdigit());
    let number = U256::from_str_radix(digits, radix).ok().filter(|_| is_number);
    number.context("give a whole number of up to 256 bits, in decimal or after 0x in hex")
}

/// No wallet or link takes an id that JavaScript can't hold.
pub(crate) fn chain_id(text: &str) -> Result<u64> {
    let id = number(text).ok().and_then(|id| id.try_into().ok());
    id.filter(|id| (1..1 << 53).contains(id)).context("a chain's id is a number from 1 to 2^53 - 1")
}

/// Hex of any length, because a contract wallet's signature may be long, or empty.
pub(crate) fn signature(text: &str) -> Result<Bytes> {
    let digits: String = trim(text).split_whitespace().collect();
    digits.to_lowercase().parse().ok().context("a signature is an even number of hex digits")
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}
