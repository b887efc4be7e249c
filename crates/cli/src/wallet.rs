//! Which private key signs, from the flags and variables that `cast` has.
//!
//! Where they name different wallets, the command stops or says which one it takes.

mod flags;

use std::{
    cell::Cell,
    env,
    io::{IsTerminal, stdin},
    path::{Path, PathBuf},
};

use alloy::{primitives::Address, signers::local::PrivateKeySigner};
use anyhow::{Context, Result, bail, ensure};
use session_key_client::text::{parse_address, trim};

use crate::{
    input::{file, key, keystore::Keystore, mnemonic, path_in, variable},
    output::note,
};

#[derive(clap::Args)]
#[command(next_help_heading = "Wallet")]
pub(crate) struct Wallet {
    /// Your private key; other users of the machine can see a flag [env: PRIVATE_KEY]
    #[arg(long, global = true, value_name = "HEX")]
    private_key: Option<String>,
    /// A file that holds your private key
    #[arg(long, global = true, value_name = "FILE")]
    key_file: Option<PathBuf>,
    /// An encrypted keystore [env: ETH_KEYSTORE]
    #[arg(long, global = true, value_name = "FILE")]
    keystore: Option<PathBuf>,
    /// A keystore in ~/.foundry/keystores [env: ETH_KEYSTORE_ACCOUNT]
    #[arg(long, global = true, value_name = "NAME")]
    account: Option<String>,
    /// A file that holds the keystore's password [env: ETH_PASSWORD] [default: ask]
    #[arg(long, global = true, value_name = "FILE")]
    password_file: Option<PathBuf>,
    /// The keystore's password itself
    #[arg(long, global = true, value_name = "TEXT", conflicts_with = "password_file")]
    password: Option<String>,
    /// A seed phrase, or a file that holds one
    #[arg(long, alias = "mnemonic-path", global = true, value_name = "PHRASE")]
    mnemonic: Option<String>,
    /// Which of the phrase's or the device's wallets [default: 0]
    #[arg(long, global = true, value_name = "INDEX", value_parser = clap::value_parser!(u32).range(..1 << 31))]
    mnemonic_index: Option<u32>,
    /// A whole derivation path, in place of the index
    #[arg(long, alias = "hd-path", global = true, value_name = "PATH")]
    mnemonic_derivation_path: Option<String>,
    /// The phrase's BIP-39 passphrase
    #[arg(long, global = true, value_name = "TEXT")]
    mnemonic_passphrase: Option<String>,
    /// Who is to sign; any other private key is refused [env: ETH_FROM]
    #[arg(short, long, global = true, value_name = "ADDRESS", value_parser = parse_address)]
    from: Option<Address>,
    /// With --unsigned, print the lines for `cast` to use a Ledger
    #[arg(long, global = true)]
    ledger: bool,
    /// With --unsigned, print the lines for `cast` to use a Trezor
    #[arg(long, global = true)]
    trezor: bool,
    #[arg(skip)]
    has_opened_key: Cell<bool>,
    #[arg(skip)]
    has_read_from: Cell<bool>,
    #[arg(skip)]
    has_named_device: Cell<bool>,
}

enum Source {
    Hex(String),
    File(PathBuf),
    Keystore(PathBuf),
    Account(String),
    Mnemonic(String),
}

impl Source {
    fn is_locked(&self) -> bool {
        matches!(self, Self::Keystore(_) | Self::Account(_))
    }
}

/// Each source with the flag or variable that gave it.
type Sources = Vec<(&'static str, Source)>;

impl Wallet {
    pub(crate) fn signer(&self) -> Result<PrivateKeySigner> {
        let signer = self.optional_signer()?.context(
            "no private key: set PRIVATE_KEY, or pass --key-file, --keystore, --account or \
             --mnemonic; for a wallet that keeps its key, pass --identity WALLET --unsigned",
        )?;
        if let [(flag, _)] = self.flags()[..] {
            for (name, _) in variables().iter().filter(|(name, _)| name.starts_with("ETH_")) {
                note(&format!("note: {flag} wins over {name}: signing as {}", signer.address()));
            }
        }
        Ok(signer)
    }

    /// The wallet's address alone, for which --from spares the password or the device.
    pub(crate) fn address(&self) -> Result<Option<Address>> {
        let is_costly =
            self.device().is_some() || variables().iter().all(|(_, source)| source.is_locked());
        match self.expected()? {
            Some((_, address)) if is_costly && self.flags().is_empty() => Ok(Some(address)),
            Some(("--from", address)) => Ok(Some(address)),
            _ => Ok(self.optional_signer()?.map(|signer| signer.address())),
        }
    }

    /// The flags that make `cast` use that account of the hardware wallet which was asked for.
    pub(crate) fn device_flags(&self) -> Result<Option<String>> {
        let Some(device) = self.device() else { return Ok(None) };
        self.has_named_device.set(true);
        Ok(Some(match (self.mnemonic_index, &self.mnemonic_derivation_path) {
            (Some(index), _) => format!("{device} --mnemonic-index {index}"),
            (_, Some(path)) => {
                let path = mnemonic::derivation_path(path).context("--mnemonic-derivation-path")?;
                format!("{device} --mnemonic-derivation-path \"{path}\"")
            }
            _ => device.to_owned(),
        }))
    }

    pub(crate) fn device(&self) -> Option<&'static str> {
        self.ledger.then_some("--ledger").or(self.trezor.then_some("--trezor"))
    }

    /// The address after --from.
    pub(crate) fn named_sender(&self) -> Option<Address> {
        self.has_read_from.set(true);
        self.from
    }

    /// The address that must sign, and the flag or variable that says so.
    pub(crate) fn expected(&self) -> Result<Option<(&'static str, Address)>> {
        Ok(match (self.named_sender(), variable("ETH_FROM")) {
            (None, Some(text)) => Some(("ETH_FROM", parse_address(&text).context("ETH_FROM")?)),
            (flag, _) => flag.map(|address| ("--from", address)),
        })
    }

    fn optional_signer(&self) -> Result<Option<PrivateKeySigner>> {
        if let Some(device) = self.device() {
            bail!(
                "{device}: session-keys does not talk to hardware wallets; pass --identity WALLET, \
                 and --unsigned to print what to send or sign with `cast {device}`"
            );
        }
        self.has_opened_key.set(true);
        let flags = self.flags();
        let sources = if flags.is_empty() { variables() } else { flags };
        let signer = self.open_all(&sources)?;
        if let (Some(signer), Some((name, expected))) = (&signer, self.expected()?) {
            let (source, address) = (names(&sources), signer.address());
            ensure!(
                address == expected,
                "{name} names {expected}, but {source} gives the private key of {address}"
            );
        }
        Ok(signer)
    }

    fn flags(&self) -> Sources {
        present([
            ("--private-key", self.private_key.clone().map(Source::Hex)),
            ("--key-file", self.key_file.clone().map(Source::File)),
            ("--keystore", self.keystore.clone().map(Source::Keystore)),
            ("--account", self.account.clone().map(Source::Account)),
            ("--mnemonic", self.mnemonic.clone().map(Source::Mnemonic)),
        ])
    }

    /// Several variables may be set, as long as they agree.
    fn open_all(&self, sources: &Sources) -> Result<Option<PrivateKeySigner>> {
        let open = |(name, source): &(&'static str, Source)| self.open(source).context(*name);
        if sources.len() <= 1 {
            return sources.first().map(open).transpose();
        }
        let clash = format!("{} are set: unset one, or choose with a flag", names(sources));
        let signers =
            sources.iter().map(open).collect::<Result<Vec<_>>>().context(clash.clone())?;
        let addresses: Vec<String> = signers.iter().map(|one| one.address().to_string()).collect();
        ensure!(
            addresses.iter().all(|address| *address == addresses[0]),
            "{clash}; they name the wallets {}",
            addresses.join(" and ")
        );
        Ok(signers.into_iter().next())
    }

    fn open(&self, source: &Source) -> Result<PrivateKeySigner> {
        match source {
            Source::Hex(text) => key::parse(text),
            Source::File(path) => key::read(path),
            Source::Keystore(path) => self.open_keystore(path),
            Source::Account(name) => {
                let home = env::home_dir().context("there is no home folder")?;
                self.open_keystore(&home.join(".foundry/keystores").join(trim(name)))
            }
            Source::Mnemonic(given) => {
                let usual = format!("m/44'/60'/0'/0/{}", self.mnemonic_index.unwrap_or(0));
                let path = self.mnemonic_derivation_path.as_ref().unwrap_or(&usual);
                mnemonic::read(given, path, self.mnemonic_passphrase.as_deref().unwrap_or(""))
            }
        }
    }

    fn open_keystore(&self, path: &Path) -> Result<PrivateKeySigner> {
        ensure!(!path.is_dir(), "{} is a folder: name the keystore in it", path.display());
        let keystore = file::read(path, Keystore::parse)?;
        keystore.decrypt(&self.password()?).with_context(|| path.display().to_string())
    }

    fn password(&self) -> Result<String> {
        let read = |path: &Path| file::read(path, |text| Ok(text.to_owned()));
        match (&self.password, &self.password_file, path_in("ETH_PASSWORD")) {
            (Some(password), ..) => Ok(password.clone()),
            (_, Some(path), _) => read(path),
            // People put the password itself there, so the error leaves the value out.
            (.., Some(path)) if !path.exists() => {
                bail!("ETH_PASSWORD must name a file that holds the password, as it does for cast")
            }
            (.., Some(path)) => read(&path),
            _ if stdin().is_terminal() => Ok(rpassword::prompt_password("Keystore password: ")?),
            _ => bail!("there is no terminal to ask for the password: pass --password-file"),
        }
    }
}

fn variables() -> Sources {
    present([
        ("PRIVATE_KEY", variable("PRIVATE_KEY").map(Source::Hex)),
        ("ETH_KEYSTORE", path_in("ETH_KEYSTORE").map(Source::Keystore)),
        ("ETH_KEYSTORE_ACCOUNT", variable("ETH_KEYSTORE_ACCOUNT").map(Source::Account)),
    ])
}

fn present<const N: usize>(sources: [(&'static str, Option<Source>); N]) -> Sources {
    sources.into_iter().filter_map(|(name, source)| Some((name, source?))).collect()
}

fn names(sources: &Sources) -> String {
    sources.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(" and ")
}
