//! A Safe as the wallet: its owners' signatures, and the time that they need.

use alloy::{
    primitives::{Address, Bytes},
    signers::{SignerSync, local::PrivateKeySigner},
};
use anyhow::{Context, Result, ensure};
use session_key_client::{Expiry, Safe};

use crate::{message_file::MessageFile, output::note, settings::Settings, show};

/// Owners in several time zones can't be expected to sign in less.
const SIGNING_SECONDS: u64 = 86_400;

pub(super) const HOW_OWNERS_SIGN: &str =
    "each owner signs with `session-keys sign message FILE`, and passes the result to the next";

pub(super) async fn read(settings: &Settings, wallet: Address) -> Result<Option<Safe>> {
    Ok(Safe::read(wallet, settings.provider(None)?, settings.options()).await?)
}

/// Adds an owner's signature to those that the file has.
pub(super) fn sign(safe: &Safe, file: &MessageFile, owner: &PrivateKeySigner) -> Result<Bytes> {
    let (address, digest) = (owner.address(), file.digest());
    ensure!(
        safe.owners.contains(&address),
        "{address} is not an owner of the Safe {}",
        safe.address
    );
    let own = owner.sign_hash_sync(&safe.signing_hash(digest))?.as_bytes().into();
    let signatures = Vec::from_iter(file.signature.clone().into_iter().chain([own]));
    let (joined, count) = safe.join(digest, &signatures).with_context(|| not_owners(safe))?;
    note(&match shortfall(safe, count) {
        Some(missing) => format!("Signed as an owner; {missing}"),
        None => "Signed as an owner; the message has enough signatures to be sent".to_owned(),
    });
    Ok(joined)
}

pub(super) fn shortfall(safe: &Safe, count: usize) -> Option<String> {
    let Safe { address, threshold, .. } = safe;
    (count < *threshold).then(|| {
        format!("the Safe {address} needs the signatures of {threshold} owners, and this has {count}: {HOW_OWNERS_SIGN}")
    })
}

pub(super) fn not_owners(safe: &Safe) -> String {
    format!(
        "a signature is not that of an owner of the Safe {} for this message. Owners sign the \
         Safe's own message, which `session-keys sign message FILE --unsigned` prints",
        safe.address
    )
}

/// `what` ends at `end`, which `remedy` would move.
pub(super) fn warn_if_soon(what: &str, end: Expiry, now: u64, remedy: &str) {
    if end <= Expiry::at(now.saturating_add(SIGNING_SECONDS)) {
        note(&format!(
            "warning: {what} expires at {}, however late it is sent. A Safe's owners may not have \
             signed by then: {remedy}",
            show::time(end, now)
        ));
    }
}
