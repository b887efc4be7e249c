//! `login`, `revoke` and `renounce`.

use alloy::primitives::{Address, U256};
use anyhow::{Context, Result, ensure};
use session_key_client::{Change, Error, Expiry, Permission, Receipt, chain_time};

use crate::{
    args::{Grant, Renunciation},
    input::permissions::{self, PermissionList},
    output::{Report, note},
    settings::Settings,
    show,
};

impl Grant {
    /// What `identity` would grant at that time.
    pub(super) fn resolve(&self, identity: Address, now: u64) -> Result<(Vec<Permission>, Expiry)> {
        ensure!(!self.key.is_zero(), "nobody has the key of the zero address");
        let permissions = permissions::merge(&self.permission, &[identity, self.key])?;
        Ok((permissions, self.expires.resolve(now).context("--expires")?))
    }
}

pub(super) async fn login(
    settings: &Settings,
    grant: &Grant,
    fund: Option<U256>,
) -> Result<Report> {
    let wallet = settings.signer()?;
    let registry = settings.registry(Some(&wallet))?;
    let now = chain_time(registry.provider()).await?;
    let (permissions, expiry) = grant.resolve(wallet.address(), now)?;
    let (key, origin) = (grant.key, &grant.origin.name);
    let receipt = match fund {
        None => registry.login(key, expiry, &permissions, origin).await?,
        Some(value) => {
            let sent = registry.login_and_fund(key, expiry, &permissions, origin, value).await;
            let is_refused = matches!(sent, Err(Error::Reverted { .. }));
            ensure!(
                !is_refused,
                "{key} is a contract that can't take ether with 2,300 gas: leave out --fund"
            );
            sent?
        }
    };
    Ok(report(&receipt, now))
}

pub(super) async fn revoke(
    settings: &Settings,
    key: Address,
    lists: &[PermissionList],
    origin: &str,
) -> Result<Report> {
    let wallet = settings.signer()?;
    let registry = settings.registry(Some(&wallet))?;
    let identity = wallet.address();
    let permissions = permissions::merge(lists, &[identity, key])?;
    // Revoking nothing succeeds, so a wrong address or wallet would go unnoticed.
    for &permission in &permissions {
        if registry.authorization_expiry(identity, key, permission).await? == Expiry::NONE {
            note(&format!("warning: {key} does not hold {permission} from {identity}"));
        }
    }
    let receipt = match permissions[..] {
        [] => registry.revoke_key(key, origin).await?,
        _ => registry.revoke(key, &permissions, origin).await?,
    };
    if receipt.events.iter().all(|event| event.change == Change::KeyRevoked) {
        note(&format!("warning: {key} held nothing from {identity}"));
    }
    Ok(report(&receipt, 0))
}

pub(super) async fn revoke_all(settings: &Settings, origin: &str) -> Result<Report> {
    let wallet = settings.signer()?;
    let registry = settings.registry(Some(&wallet))?;
    let progress = |_: &Receipt, left| {
        if left > 0 {
            note(&format!("{} to go", show::count(left, "key")));
        }
    };
    let receipts = registry.revoke_all(wallet.address(), origin, progress).await?;
    let events = receipts.iter().flat_map(|receipt| &receipt.events);
    let keys = events.filter(|event| event.change == Change::KeyRevoked).count();
    let mut lines = vec![format!("Revoked {} of {}", show::count(keys, "key"), wallet.address())];
    lines.extend(receipts.iter().map(show::receipt));
    Ok(Report::new(lines.join("\n"), show::receipts_json(&receipts)))
}

pub(super) async fn renounce(settings: &Settings, renunciation: &Renunciation) -> Result<Report> {
    let registry = settings.registry(Some(&settings.signer()?))?;
    let receipt = registry.renounce(renunciation.identity, &renunciation.origin.name).await?;
    Ok(report(&receipt, 0))
}

/// What the transaction's events say happened. Only a login's expiry needs `now`.
pub(super) fn report(receipt: &Receipt, now: u64) -> Report {
    let changes = receipt
        .events
        .iter()
        .map(|event| format!("{}: {}", event.signer, show::change(&event.change, now)));
    let lines: Vec<String> = changes.chain([show::receipt(receipt)]).collect();
    Report::new(lines.join("\n"), show::receipts_json(std::slice::from_ref(receipt)))
}
