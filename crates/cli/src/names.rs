//! What this run calls permissions: the user's file of names, what was typed, and what others have
//! proven by a hash.
//!
//! Every line that shows a permission needs this, so it is kept for the whole process.

use std::{
    collections::BTreeMap,
    sync::{LazyLock, Mutex, MutexGuard, OnceLock, PoisonError},
    time::{Duration, Instant},
};

use alloy::providers::DynProvider;
use session_key_client::{Options, Permission, PermissionNames, Preimage, rpc, text::printable};

use crate::{
    failure,
    input::{names_file::NamesFile, permissions::Spelled},
    output::note,
};

/// A name is a convenience, so it gets a third of the command's time, and no more than this.
const LOOKUP_TIMEOUT: Duration = Duration::from_secs(10);
/// A long `watch` sees a name that is published later.
const ASK_AGAIN_AFTER: Duration = Duration::from_secs(60);

static OWN: OnceLock<NamesFile> = OnceLock::new();
static MEANINGS: Mutex<BTreeMap<Permission, Meaning>> = Mutex::new(BTreeMap::new());

#[derive(Clone)]
enum Meaning {
    /// A call or an EIP-712 type in the user's own words.
    Typed(String),
    /// From the chain or a link.
    Proven(Preimage),
    /// The chain was asked at this time, and gave none.
    Unknown(Instant),
}

pub(crate) fn adopt(file: NamesFile) {
    file.spelled().for_each(remember);
    OWN.get_or_init(|| file);
}

pub(crate) fn own() -> &'static NamesFile {
    static NONE: LazyLock<NamesFile> = LazyLock::new(NamesFile::default);
    OWN.get().unwrap_or(&NONE)
}

/// Keeps a call or an EIP-712 type, which says more than its hash.
pub(crate) fn remember(spelled: &Spelled) {
    if spelled.text.contains([':', '(', '@']) {
        meanings().insert(spelled.permission, Meaning::Typed(spelled.text.clone()));
    }
}

pub(crate) fn remember_proven(preimage: Preimage) {
    if spelling(preimage.permission()).is_none() {
        meanings().insert(preimage.permission(), Meaning::Proven(preimage));
    }
}

/// Asks the chain for the published names of those that have none yet. A failure only leaves hashes.
pub(crate) async fn look_up(
    provider: &DynProvider,
    options: Options,
    permissions: impl IntoIterator<Item = Permission>,
) {
    let is_due = |one: &Permission| match meanings().get(one) {
        Some(Meaning::Unknown(asked)) => asked.elapsed() > ASK_AGAIN_AFTER,
        known => known.is_none() && name(*one).is_none(),
    };
    let unknown: Vec<Permission> = permissions.into_iter().filter(is_due).collect();
    meanings().extend(unknown.iter().map(|one| (*one, Meaning::Unknown(Instant::now()))));
    let (contract, limit) = (PermissionNames::standard(provider), options.timeout / 3);
    match rpc::within(limit.min(LOOKUP_TIMEOUT), contract.describe(&unknown)).await {
        Ok(found) => found.into_values().for_each(remember_proven),
        Err(error) => {
            let cause = failure::describe(&error.into());
            note(&format!("warning: published names of permissions could not be read: {cause}"));
        }
    }
}

/// The call or EIP-712 type that the user gave for it.
pub(crate) fn spelling(permission: Permission) -> Option<String> {
    match meanings().get(&permission)? {
        Meaning::Typed(text) => Some(text.clone()),
        _ => None,
    }
}

/// What the chain or a link says that it means.
pub(crate) fn proven(permission: Permission) -> Option<Preimage> {
    match meanings().get(&permission)? {
        Meaning::Proven(preimage) => Some(preimage.clone()),
        _ => None,
    }
}

/// A built-in name, or one from the user's file.
pub(crate) fn name(permission: Permission) -> Option<&'static str> {
    permission.name().or_else(|| own().name_of(permission))
}

/// Its name, else what it is known to mean, else its hash.
pub(crate) fn label(permission: Permission) -> String {
    let label = name(permission).map(str::to_owned).or_else(|| spelling(permission));
    let label = label.or_else(|| proven(permission).as_ref().map(describe));
    label.map_or_else(|| permission.to_string(), |label| printable(&label))
}

/// Anyone can publish a type under a name that the user knows for another. That one is shown whole.
pub(crate) fn message_name(preimage: &Preimage) -> Option<&str> {
    let name = preimage.name()?;
    let Some(type_string) = preimage.type_string() else { return Some(name) };
    let message = Preimage::Message { type_string: type_string.to_owned() }.permission();
    let is_taken =
        own().parse(name).is_ok_and(|known| known.iter().any(|one| one.permission != message));
    Some(if is_taken { type_string } else { name })
}

fn describe(preimage: &Preimage) -> String {
    match (preimage, message_name(preimage)) {
        (Preimage::ServiceMessage { service, .. }, Some(name)) => format!("{name} at {service}"),
        (Preimage::ServiceMessage { service, type_hash, .. }, None) => {
            format!("message {type_hash} at {service}")
        }
        (Preimage::Function { target, selector, signature: Some(claim) }, _) => {
            format!("function {selector} (said to be {claim}) at {target}")
        }
        (Preimage::Function { target, selector, .. }, _) => {
            format!("function {selector} at {target}")
        }
        (_, name) => name.map_or_else(|| preimage.to_string(), str::to_owned),
    }
}

fn meanings() -> MutexGuard<'static, BTreeMap<Permission, Meaning>> {
    MEANINGS.lock().unwrap_or_else(PoisonError::into_inner)
}
