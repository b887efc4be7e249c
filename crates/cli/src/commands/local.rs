//! `keygen` and `permission`, which need no node.

use std::path::Path;

use alloy::signers::local::PrivateKeySigner;
use anyhow::{Result, ensure};
use serde_json::json;
use session_key_client::Permission;

use crate::{
    input::{file, permissions, permissions::PermissionList},
    output::{Report, note, table},
    show,
};

pub(super) fn keygen(path: &Path) -> Result<Report> {
    ensure!(path != Path::new("-"), "a private key is never printed: name a file");
    let signer = PrivateKeySigner::random();
    file::create(path, &signer.to_bytes().to_string())?;
    note(&format!("Wrote the private key to {}", path.display()));
    let address = signer.address();
    let json = json!({ "address": show::address_json(address), "file": path.to_string_lossy() });
    Ok(Report::new(address.to_string(), json))
}

pub(super) fn permission(lists: &[PermissionList]) -> Result<Report> {
    let (permissions, text) = if lists.is_empty() {
        let rows = Permission::known().map(|known| [known.to_string(), known.0.to_string()]);
        (Permission::known().collect(), table(["NAME", "HASH"], rows))
    } else {
        let permissions = permissions::merge(lists, &[])?;
        let hashes: Vec<String> = permissions.iter().map(|given| given.0.to_string()).collect();
        (permissions, hashes.join("\n"))
    };
    let permissions: Vec<_> = permissions.iter().map(show::permission_json).collect();
    Ok(Report::new(text, json!({ "permissions": permissions })))
}
