//! The values of `--permission`, and the user's file of names for them.

use std::collections::HashSet;

use alloy::{primitives::Address, signers::local::PrivateKeySigner};
use anyhow::{Context, Result, bail, ensure};
use session_key_client::{Permission, fwss, text::trim};
use unicode_normalization::UnicodeNormalization;

use crate::names::{self, Name, Spelled};

/// Each permission of these values once, in the order given.
///
/// A private key looks like a hash, and a permission is published. So the keys of the `accounts`
/// at hand are refused.
pub(crate) fn merge(values: &[String], accounts: &[Address]) -> Result<Vec<Permission>> {
    let mut permissions = Vec::new();
    let mut seen = HashSet::new();
    for value in values {
        for spelled in parse(value, names::own()).context("--permission")? {
            names::remember(&spelled);
            permissions.extend(seen.insert(spelled.permission).then_some(spelled.permission));
        }
    }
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

/// One value: permissions separated by commas, where `fwss` stands for that service's four.
pub(super) fn parse(text: &str, own: &[Name]) -> Result<Vec<Spelled>> {
    let mut depth = 0_i64;
    let items = text.split(|character| {
        depth += i64::from(character == '(') - i64::from(character == ')');
        character == ',' && depth == 0
    });
    let mut permissions = Vec::new();
    for item in items.map(trim) {
        let spelled = |permission| Spelled { permission, text: item.to_owned() };
        let letters = letters(item);
        if let Some(name) = own.iter().find(|name| self::letters(&name.name) == letters) {
            permissions.extend(name.permissions.iter().cloned());
        } else if ["fwss", "fwssall", "fwssallpermissions"].contains(&letters.as_str()) {
            permissions.extend(fwss::ALL.iter().copied().map(spelled));
        } else {
            match item.parse() {
                Ok(permission) => permissions.push(spelled(permission)),
                Err(error) if own.is_empty() || !is_name(item) => bail!(error),
                Err(error) => bail!("{error}; `session-keys permission` lists your own names too"),
            }
        }
    }
    Ok(permissions)
}

/// Lines of `Name = permissions`. A line may use the names above it.
pub(crate) fn parse_names(text: &str) -> Result<Vec<Name>> {
    let mut names = Vec::new();
    for (number, line) in (1..).zip(text.replace("\r\n", "\n").split(['\n', '\r'])) {
        let line = trim(line.split('#').next().unwrap_or_default());
        if !line.is_empty() {
            let name = parse_name(line, &names).with_context(|| format!("line {number}"))?;
            names.extend(name);
        }
    }
    Ok(names)
}

/// `None` for a line that says what is known already.
fn parse_name(line: &str, earlier: &[Name]) -> Result<Option<Name>> {
    let (name, value) = line.split_once('=').context("a line has the form Name = permission")?;
    let name: String = trim(name).nfc().collect();
    ensure!(is_name(&name), "a name is a letter, then up to 39 letters, digits, spaces, - or _");
    let permissions = parse(trim(value).trim_end_matches(','), earlier)?;
    let Ok(taken) = parse(&name, earlier) else {
        return Ok(Some(Name { name, permissions }));
    };
    let hashes = |list: &[Spelled]| list.iter().map(|one| one.permission).collect::<Vec<_>>();
    ensure!(hashes(&taken) == hashes(&permissions), "{name} already names something else");
    Ok(None)
}

fn is_name(text: &str) -> bool {
    text.starts_with(char::is_alphabetic)
        && text.chars().count() <= 40
        && text.chars().all(|character| character.is_alphanumeric() || "-_ ".contains(character))
}

/// What is left of a name when case and separators are set aside.
fn letters(name: &str) -> String {
    name.nfc().collect::<String>().replace(['-', '_', ' '], "").to_lowercase()
}
