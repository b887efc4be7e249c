//! A link that asks a wallet for a login, as the page reads it.

mod fragment;
#[cfg(test)]
mod tests;

use alloy::primitives::{Address, B256};
use anyhow::{Context, Result, anyhow, ensure};
use session_key_client::{Expiry, Permission, Preimage, text::parse_address};

use self::fragment::{CUT_SHORT, Parameters};
use crate::input::{self, expiry, permissions};

/// The page refuses a longer link.
const MOST_CHARACTERS: usize = 1_000_000;

#[derive(Debug, PartialEq)]
pub(crate) struct Link {
    pub(crate) chain_id: u64,
    pub(crate) registry: Address,
    /// A node for the page. The command line never asks a node that a link names.
    pub(crate) rpc: Option<String>,
    pub(crate) wallet: Option<Address>,
    pub(crate) key: Address,
    pub(crate) expiry: Expiry,
    pub(crate) origin: Option<String>,
    /// Each with the text that is said to hash to it.
    pub(crate) permissions: Vec<(Permission, Option<String>)>,
}

impl Link {
    pub(crate) fn fragment(&self) -> Result<String> {
        let single = [
            ("chain", Some(self.chain_id.to_string())),
            ("registry", Some(self.registry.to_string())),
            ("rpc", self.rpc.clone()),
            ("wallet", self.wallet.map(|wallet| wallet.to_string())),
            ("key", Some(self.key.to_string())),
            ("expiry", Some(self.expiry.0.to_string())),
            ("origin", self.origin.clone()),
        ];
        let permissions = self.permissions.iter().map(|(Permission(hash), claim)| {
            let claim = claim.as_ref().map(|claim| format!(":{claim}")).unwrap_or_default();
            ("permission", Some(format!("{hash}{claim}")))
        });
        let pairs = single.into_iter().chain(permissions);
        let given = pairs.filter_map(|(name, value)| Some((name.to_owned(), value?)));
        let fragment = fragment::write(&given.collect());
        require_short(&fragment).map(|()| fragment)
    }

    /// Reads a whole link or its fragment, also after what mail and chat programs do to one.
    pub(crate) fn parse(text: &str) -> Result<Self> {
        require_short(text)?;
        let mut link = Err(anyhow!(CUT_SHORT));
        for reading in fragment::readings(text) {
            link = link.or_else(|_| Self::of(&fragment::read(&reading)?));
        }
        link
    }

    /// The texts that do hash to their permissions, and whether all do.
    pub(crate) fn proven(&self) -> (Vec<Preimage>, bool) {
        let claims =
            self.permissions.iter().filter_map(|(one, claim)| Some((*one, claim.as_ref()?)));
        let read: Vec<_> = claims.map(|(one, claim)| Preimage::proving(one, claim)).collect();
        let are_all_true = read.iter().all(Option::is_some);
        (read.into_iter().flatten().collect(), are_all_true)
    }

    pub(crate) fn asked(&self) -> Vec<Permission> {
        permissions::without_repeats(self.permissions.iter().map(|(one, _)| *one).collect())
    }

    fn of(parameters: &Parameters) -> Result<Self> {
        let all = |name| parameters.iter().filter(move |pair| pair.0 == name).map(|pair| &*pair.1);
        let optional = |name: &'static str| {
            // Two readers of one link must not see two requests.
            ensure!(all(name).count() <= 1, "{name} is in the link more than once");
            Ok(all(name).next())
        };
        let given = |name| optional(name).map(|value| value.filter(|text| !text.is_empty()));
        let required =
            |name| given(name)?.with_context(|| format!("{name} is missing from the link"));
        let chain_id = input::chain_id(required("chain")?).context("chain")?;
        let registry = parse_address(required("registry")?).context("registry")?;
        let asks =
            ["key", "expiry", "origin", "permission"].into_iter().any(|name| all(name).count() > 0);
        ensure!(asks, "this link shows a wallet's keys, and asks for no login");
        // Even without a check value this shows a cut, since a request ends with its permissions.
        ensure!(all("permission").count() > 0, "{CUT_SHORT}: permission is missing from the link");
        Ok(Self {
            chain_id,
            registry,
            rpc: given("rpc")?.map(str::to_owned),
            wallet: given("wallet")?.map(parse_address).transpose().context("wallet")?,
            key: parse_address(required("key")?).context("key")?,
            expiry: input::number(required("expiry")?)
                .and_then(expiry::of_number)
                .context("expiry")?,
            origin: optional("origin")?.map(str::to_owned),
            permissions: all("permission").map(parse_asked).collect::<Result<_>>()?,
        })
    }
}

fn parse_asked(text: &str) -> Result<(Permission, Option<String>)> {
    let (hash, claim) = text.split_once(':').unwrap_or((text, ""));
    let hash: B256 =
        hash.trim().to_lowercase().parse().ok().context("permission is not 64 hex digits")?;
    Ok((Permission(hash), Some(claim.trim().to_owned()).filter(|claim| !claim.is_empty())))
}

fn require_short(text: &str) -> Result<()> {
    ensure!(text.len() <= MOST_CHARACTERS, "a link has at most {MOST_CHARACTERS} characters");
    Ok(())
}
