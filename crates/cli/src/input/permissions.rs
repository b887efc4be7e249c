//! The values of `--permission`.

use std::collections::HashSet;

use alloy::{primitives::Address, signers::local::PrivateKeySigner};
use anyhow::{Context, Result, ensure};
use session_key_client::Permission;

use crate::names;

/// One permission with the text that spelled it out.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Spelled {
    pub(crate) permission: Permission,
    pub(crate) text: String,
}

/// Each permission of these values once, in the order given.
///
/// A private key looks like a hash, and a permission is published. So the keys of the `accounts`
/// at hand are refused.
pub(crate) fn merge(values: &[String], accounts: &[Address]) -> Result<Vec<Permission>> {
    let mut permissions = Vec::new();
    for value in values {
        for spelled in names::own().parse(value).context("--permission")? {
            names::remember(&spelled);
            permissions.push(spelled.permission);
        }
    }
    let permissions = without_repeats(permissions);
    for permission in permissions.iter().filter(|permission| permission.name().is_none()) {
        if let Ok(signer) = PrivateKeySigner::from_bytes(&permission.0) {
            let account = signer.address();
            ensure!(
                !accounts.contains(&account),
                "--permission was given the private key of {account}"
            );
        }
    }
    Ok(permissions)
}

pub(crate) fn without_repeats(mut permissions: Vec<Permission>) -> Vec<Permission> {
    let mut seen = HashSet::new();
    permissions.retain(|permission| seen.insert(*permission));
    permissions
}
