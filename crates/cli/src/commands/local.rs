//! `keygen` and `permission`, which need no node.

use std::path::{Path, PathBuf};

use alloy::signers::local::PrivateKeySigner;
use anyhow::{Result, ensure};
use serde_json::json;
use session_key_client::Permission;

use crate::{
    input::{file, permissions},
    names,
    output::{Report, note, table},
    show,
};

/// Make a key, write it to a new file and print its address
#[derive(clap::Args)]
#[command(after_help = "Example:\n  KEY=$(session-keys keygen app.key)")]
pub(crate) struct Keygen {
    /// Where to write it; an existing file is never overwritten
    file: PathBuf,
}

/// Print the hashes of permissions, or list the names
#[derive(clap::Args)]
#[command(after_help = "Example:\n  session-keys permission 'Vote(uint256 proposal,bool support)'")]
pub(crate) struct Hashes {
    /// A permission, as for `login`
    permission: Vec<String>,
}

pub(super) fn keygen(Keygen { file: path }: &Keygen) -> Result<Report> {
    ensure!(path != Path::new("-"), "a private key is never printed: name a file");
    let signer = PrivateKeySigner::random();
    file::create(path, &signer.to_bytes().to_string())?;
    note(&format!("Wrote the private key to {}", path.display()));
    let address = signer.address();
    let json = json!({ "address": show::address_json(address), "file": path.to_string_lossy() });
    Ok(Report::new(address.to_string(), json))
}

pub(super) fn permission(args: &Hashes) -> Result<Report> {
    if args.permission.is_empty() {
        return Ok(all_names());
    }
    let permissions = permissions::merge(&args.permission, &[])?;
    let hashes: Vec<String> = permissions.iter().map(|given| given.0.to_string()).collect();
    let permissions: Vec<_> = permissions.iter().map(show::permission_json).collect();
    Ok(Report::new(hashes.join("\n"), json!({ "permissions": permissions })))
}

fn all_names() -> Report {
    let mut rows: Vec<_> = Permission::known().map(|known| (known.to_string(), known.0)).collect();
    for name in names::own() {
        rows.extend(name.permissions.iter().map(|one| (name.name.clone(), one.permission.0)));
    }
    let json: Vec<_> =
        rows.iter().map(|(name, hash)| json!({ "hash": hash, "name": name })).collect();
    let rows = rows.into_iter().map(|(name, hash)| [name, hash.to_string()]);
    Report::new(table(["NAME", "HASH"], rows), json!({ "permissions": json }))
}
