//! What this run calls permissions: the user's file of names, and what was typed.
//!
//! Every line that shows a permission needs this, so it is kept for the whole process.

use std::{
    collections::BTreeMap,
    sync::{Mutex, OnceLock, PoisonError},
};

use session_key_client::{Permission, text::printable};

/// One permission with the text that spelled it out.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Spelled {
    pub(crate) permission: Permission,
    pub(crate) text: String,
}

/// A line of the user's file. With several permissions it is a group, like `fwss`.
#[derive(Debug, PartialEq)]
pub(crate) struct Name {
    pub(crate) name: String,
    pub(crate) permissions: Vec<Spelled>,
}

static OWN: OnceLock<Vec<Name>> = OnceLock::new();
static TYPED: Mutex<BTreeMap<Permission, String>> = Mutex::new(BTreeMap::new());

pub(crate) fn adopt(names: Vec<Name>) {
    names.iter().flat_map(|name| &name.permissions).for_each(remember);
    OWN.get_or_init(|| names);
}

pub(crate) fn own() -> &'static [Name] {
    OWN.get().map_or(&[], Vec::as_slice)
}

/// Keeps a call or an EIP-712 type, which says more than its hash.
pub(crate) fn remember(spelled: &Spelled) {
    if spelled.text.contains([':', '(']) {
        let mut typed = TYPED.lock().unwrap_or_else(PoisonError::into_inner);
        typed.insert(spelled.permission, spelled.text.clone());
    }
}

/// The call or EIP-712 type that the user gave for it.
pub(crate) fn spelling(permission: Permission) -> Option<String> {
    TYPED.lock().unwrap_or_else(PoisonError::into_inner).get(&permission).cloned()
}

/// A built-in name, or one from the user's file.
pub(crate) fn name(permission: Permission) -> Option<&'static str> {
    let is_it =
        |name: &&Name| matches!(&name.permissions[..], [one] if one.permission == permission);
    permission.name().or_else(|| own().iter().find(is_it).map(|name| name.name.as_str()))
}

/// Its name, else what was typed for it, else its hash.
pub(crate) fn label(permission: Permission) -> String {
    let label = name(permission).map(str::to_owned).or_else(|| spelling(permission));
    label.map_or_else(|| permission.to_string(), |label| printable(&label))
}
