//! A JSON object that is read field by field, so that every error names its field and none repeats
//! a value, no number is rounded, and no field is dropped.

use std::{collections::BTreeMap, fmt};

use alloy::primitives::{Address, U256};
use anyhow::{Context, Result, bail};
use serde::{
    Deserialize, Deserializer,
    de::{self, DeserializeOwned, MapAccess, Visitor},
};
use serde_json::value::RawValue;
use session_key_client::text::{excerpt, parse_address, trim};

/// The fields that have not been taken yet. A null one counts as missing.
pub(super) struct Fields(BTreeMap<String, Box<RawValue>>);

impl Fields {
    pub(super) fn has(&self, name: &str) -> bool {
        self.0.get(name).is_some_and(|value| value.get() != "null")
    }

    /// `kind` completes "is not ...".
    pub(super) fn take<T: DeserializeOwned>(&mut self, name: &str, kind: &str) -> Result<T> {
        let value = serde_json::from_str(self.raw(name)?.get()).ok();
        value.with_context(|| format!("\"{name}\" is not {kind}"))
    }

    pub(super) fn object(&mut self, name: &str) -> Result<Self> {
        self.take(name, "an object that has each field once")
    }

    pub(super) fn text(&mut self, name: &str) -> Result<String> {
        self.take(name, "a string")
    }

    pub(super) fn address(&mut self, name: &str) -> Result<Address> {
        parse_address(&self.text(name)?).with_context(|| format!("\"{name}\""))
    }

    /// In quotes or bare, with all its digits.
    pub(super) fn number(&mut self, name: &str) -> Result<U256> {
        let raw = self.raw(name)?;
        let text = serde_json::from_str(raw.get()).unwrap_or_else(|_| raw.get().to_owned());
        crate::input::number(trim(&text)).ok().with_context(|| {
            format!(
                "\"{name}\" is not a whole number of up to 256 bits: give all its digits, in quotes"
            )
        })
    }

    /// Fails on a field that nothing has taken, since it would have no effect.
    pub(super) fn finish(self, whose: &str) -> Result<()> {
        match self.0.keys().find(|name| self.has(name)) {
            Some(name) => bail!("\"{}\" is not a field of {whose}", excerpt(name)),
            None => Ok(()),
        }
    }

    fn raw(&mut self, name: &str) -> Result<Box<RawValue>> {
        self.0.remove(name).with_context(|| format!("\"{name}\" is missing"))
    }
}

impl<'de> Deserialize<'de> for Fields {
    fn deserialize<D: Deserializer<'de>>(json: D) -> Result<Self, D::Error> {
        json.deserialize_map(Self(BTreeMap::new()))
    }
}

/// Refuses a repeated field, of which two programs might each take another.
impl<'de> Visitor<'de> for Fields {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some((name, value)) = map.next_entry::<String, Box<RawValue>>()? {
            if self.0.insert(name.clone(), value).is_some() {
                return Err(de::Error::custom(format!("\"{}\" is there twice", excerpt(&name))));
            }
        }
        Ok(self)
    }
}
