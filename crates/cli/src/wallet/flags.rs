//! The wallet's flags as they were typed: which go together, and which a command has used.

use anyhow::{Result, ensure};

use super::{Wallet, variables};

const DEVICES: [&str; 2] = ["--ledger", "--trezor"];

impl Wallet {
    /// Refuses flags that contradict each other, or that lack the flag which they belong to. Left
    /// aside, any of them could leave the user with another wallet than the one that was meant.
    pub(crate) fn validate(&self) -> Result<()> {
        let given = self.given();
        let among = |names: &[&'static str]| {
            Vec::from_iter(given.iter().copied().filter(|flag| names.contains(flag)))
        };
        let sources =
            Vec::from_iter(self.flags().into_iter().map(|(flag, _)| flag).chain(among(&DEVICES)));
        let paths = among(&["--mnemonic-index", "--mnemonic-derivation-path"]);
        for rivals in [&sources, &paths] {
            ensure!(rivals.len() <= 1, "pass only one of {}", rivals.join(" and "));
        }
        if let Some(flag) = paths.first() {
            let derives = self.mnemonic.is_some() || self.device().is_some();
            ensure!(derives, "{flag} needs --mnemonic, --ledger or --trezor");
        }
        ensure!(
            self.mnemonic_passphrase.is_none() || self.mnemonic.is_some(),
            "--mnemonic-passphrase needs --mnemonic"
        );
        if let Some(flag) = among(&["--password", "--password-file"]).first() {
            let has_keystore = match sources[..] {
                [] => variables().iter().any(|(_, source)| source.is_locked()),
                _ => self.flags().iter().any(|(_, source)| source.is_locked()),
            };
            ensure!(
                has_keystore,
                "{flag} needs --keystore or --account; a seed phrase has --mnemonic-passphrase"
            );
        }
        Ok(())
    }

    /// The flags that were typed.
    pub(crate) fn given(&self) -> Vec<&'static str> {
        let others = [
            ("--password-file", self.password_file.is_some()),
            ("--password", self.password.is_some()),
            ("--mnemonic-index", self.mnemonic_index.is_some()),
            ("--mnemonic-derivation-path", self.mnemonic_derivation_path.is_some()),
            ("--mnemonic-passphrase", self.mnemonic_passphrase.is_some()),
            ("--from", self.from.is_some()),
        ];
        let others = others.into_iter().filter_map(|(flag, is_given)| is_given.then_some(flag));
        let devices = DEVICES
            .into_iter()
            .zip([self.ledger, self.trezor])
            .filter_map(|(flag, is_given)| is_given.then_some(flag));
        self.flags().into_iter().map(|(flag, _)| flag).chain(devices).chain(others).collect()
    }

    /// The flags that were typed, and that the command has had no use for.
    pub(crate) fn unused(&self) -> Vec<&'static str> {
        let has_used = |flag: &&str| match *flag {
            "--from" => self.has_read_from.get(),
            _ => self.has_opened_key.get() || self.has_named_device.get(),
        };
        self.given().into_iter().filter(|flag| !has_used(flag)).collect()
    }
}
