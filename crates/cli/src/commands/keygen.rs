//! `keygen`.

use std::path::{Path, PathBuf};

use alloy::signers::local::PrivateKeySigner;
use anyhow::{Result, bail, ensure};
use serde_json::json;

use crate::{
    input::file,
    output::{Report, note},
    settings::Settings,
    show,
};

/// Make a key, write it to a new file and print its address
#[derive(clap::Args)]
#[command(after_help = "Example:\n  KEY=$(session-keys keygen app.key)\n\nJSON: address, file.")]
pub(crate) struct Args {
    /// Where to write it, as one line of hex that only you can read; an existing file is never
    /// overwritten
    file: PathBuf,
}

pub(super) fn run(settings: &Settings, Args { file: path }: &Args) -> Result<Report> {
    // Whoever passes one of these expects a key that is derived or encrypted.
    let misleads = |flag: &&str| flag.starts_with("--mnemonic") || flag.starts_with("--password");
    if let Some(flag) = settings.wallet.given().into_iter().find(misleads) {
        bail!("keygen makes a random key and does not encrypt it, so it takes no {flag}");
    }
    ensure!(path != Path::new("-"), "a private key is never printed: name a file");
    let signer = PrivateKeySigner::random();
    file::create(path, &signer.to_bytes().to_string())?;
    note(&format!("Wrote the private key to {}", path.display()));
    let address = signer.address();
    let json = json!({ "address": show::address_json(address), "file": path.to_string_lossy() });
    Ok(Report::new(address.to_string(), json))
}
