//! The values of `--permission`.

use std::{collections::HashSet, str::FromStr};

use alloy::{primitives::Address, signers::local::PrivateKeySigner};
use anyhow::{Result, ensure};
use session_key_client::{ParseError, Permission, fwss, text::trim};

/// One value: permissions separated by commas, where `fwss` stands for that service's four.
#[derive(Clone, Debug)]
pub(crate) struct PermissionList(pub(super) Vec<Permission>);

impl FromStr for PermissionList {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let mut depth = 0_i64;
        let items = text.split(|character| {
            depth += i64::from(character == '(') - i64::from(character == ')');
            character == ',' && depth == 0
        });
        let mut permissions = Vec::new();
        for item in items {
            match trim(item).replace(['-', '_', ' '], "").to_lowercase().as_str() {
                "fwss" | "fwssall" | "fwssallpermissions" => permissions.extend(fwss::ALL),
                _ => permissions.push(item.parse()?),
            }
        }
        Ok(Self(permissions))
    }
}

/// Each permission once, in the order given.
///
/// A private key looks like a hash, and a permission is published. So the keys of the `accounts`
/// at hand are refused.
pub(crate) fn merge(lists: &[PermissionList], accounts: &[Address]) -> Result<Vec<Permission>> {
    let mut seen = HashSet::new();
    let all = lists.iter().flat_map(|list| list.0.iter().copied());
    let permissions: Vec<Permission> = all.filter(|permission| seen.insert(*permission)).collect();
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
