//! Private keys in plain text. No error repeats any of the text.

use std::path::Path;

use alloy::{primitives::B256, signers::local::PrivateKeySigner};
use anyhow::{Context, Result, bail, ensure};
use session_key_client::text::trim;

use super::file;

pub(crate) fn read(path: &Path) -> Result<PrivateKeySigner> {
    file::read(path, parse)
}

/// 64 hex digits, with or without `0x`. Spaces and lines that start with `#` are skipped.
pub(crate) fn parse(text: &str) -> Result<PrivateKeySigner> {
    let lines = text.split(['\n', '\r']).map(trim).filter(|line| !line.starts_with('#'));
    let words: Vec<&str> = lines.flat_map(str::split_whitespace).collect();
    let text = words.concat().to_ascii_lowercase();
    let digits = text.strip_prefix("0x").unwrap_or(&text);
    ensure!(!text.is_empty(), "there is no key in it");
    ensure!(
        !text.starts_with('{'),
        "that is JSON, not a key: for an encrypted keystore use --keystore"
    );
    if !digits.bytes().all(|byte| byte.is_ascii_hexdigit()) {
        ensure!(
            words.len() < 12 || digits.contains(|c: char| !c.is_alphabetic()),
            "that looks like a seed phrase, not a private key: use --mnemonic"
        );
        bail!("a private key is 64 hex digits and nothing else");
    }
    ensure!(digits.len() != 40, "that is an address, not a private key");
    let bytes: B256 = digits
        .parse()
        .ok()
        .with_context(|| format!("a private key has 64 hex digits, not {}", digits.len()))?;
    PrivateKeySigner::from_bytes(&bytes)
        .ok()
        .context("that number is outside the range of private keys")
}
