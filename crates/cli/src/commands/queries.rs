//! `check` and `list`.

use alloy::primitives::Address;
use anyhow::Result;
use serde_json::{Value, json};
use session_key_client::{Grant, Nonces, chain_time};

use crate::{
    input::permissions::{self, PermissionList},
    output::{Progress, Report, table},
    settings::Settings,
    show,
};

pub(super) async fn check(
    settings: &Settings,
    identity: Option<Address>,
    key: Address,
    lists: &[PermissionList],
) -> Result<Report> {
    let identity = settings.identity(identity)?;
    let registry = settings.registry(None)?;
    let mut grants = Vec::new();
    // One by one, because the Solidity contract has no other way.
    for permission in permissions::merge(lists, &[identity, key])? {
        let expiry = registry.authorization_expiry(identity, key, permission).await?;
        grants.push(Grant { permission, expiry });
    }
    let now = chain_time(registry.provider()).await?;
    let is_good = grants.iter().all(|grant| grant.expiry.is_valid_at(now));
    let rows = grants.iter().map(|grant| show::grant_row(grant, now));
    let mut json = key_json(key, &grants, now);
    json["identity"] = show::address_json(identity);
    json["authorized"] = is_good.into();
    json["now"] = now.into();
    Ok(Report { text: table(["PERMISSION", "STATE", "EXPIRY"], rows), json, is_good })
}

pub(super) async fn list(
    settings: &Settings,
    identity: Option<Address>,
    only: Option<Address>,
) -> Result<Report> {
    let identity = settings.identity(identity)?;
    let registry = settings.registry(None)?;
    let keys = match only {
        Some(key) => vec![key],
        None => registry.session_keys(identity).await?,
    };
    let mut progress = Progress::start();
    let mut held = Vec::new();
    for &key in &keys {
        held.push((key, registry.grants_of(identity, key).await?));
        progress.note(&format!("Read {} of {} keys", held.len(), keys.len()));
    }
    let mut report = list_report(identity, &held, chain_time(registry.provider()).await?);
    if let Some(key) = only {
        let Nonces { login, revocation } = registry.nonces(identity, key).await?;
        report.text += &format!("\nNonces: login {login}, revocation {revocation}");
        report.json["keys"][0]["nonces"] =
            json!({ "login": login.to_string(), "revocation": revocation.to_string() });
    }
    Ok(report)
}

fn list_report(identity: Address, held: &[(Address, Vec<Grant>)], now: u64) -> Report {
    let mut rows = Vec::new();
    for (key, grants) in held {
        for grant in grants {
            let [permission, state, expiry] = show::grant_row(grant, now);
            rows.push([key.to_string(), permission, state, expiry]);
        }
    }
    let text = match held {
        _ if !rows.is_empty() => table(["KEY", "PERMISSION", "STATE", "EXPIRY"], rows),
        [(key, _)] => format!("{key} holds nothing from {identity}"),
        _ => format!("{identity} has no keys"),
    };
    let keys: Value = held.iter().map(|(key, grants)| key_json(*key, grants, now)).collect();
    Report::new(text, json!({ "identity": show::address_json(identity), "now": now, "keys": keys }))
}

fn key_json(key: Address, grants: &[Grant], now: u64) -> Value {
    let permissions: Value = grants.iter().map(|grant| show::grant_json(grant, now)).collect();
    json!({ "key": show::address_json(key), "permissions": permissions })
}
