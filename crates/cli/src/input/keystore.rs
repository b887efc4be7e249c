//! Encrypted keystores of version 3, as cast, geth, ethers and Python's tools write them.
//!
//! alloy's reader refuses some of those files and panics on others, so the format is read here.

use aes::{
    Aes128,
    cipher::{KeyIvInit, StreamCipher},
};
use alloy::{
    hex,
    primitives::{Address, B256, FixedBytes, keccak256},
    signers::local::PrivateKeySigner,
};
use anyhow::{Context, Result, bail, ensure};
use serde_json::Value;
use unicode_normalization::UnicodeNormalization;

/// Four times what geth's standard settings take.
const MAX_SCRYPT_MIB: u64 = 1024;
/// `n * r * p`: eight times the usual cost.
const MAX_SCRYPT_WORK: u64 = 1 << 24;
const MAX_PBKDF2_ROUNDS: u64 = 10_000_000;
const TOO_MUCH_WORK: &str = "the keystore asks for more work than any wallet does";

#[derive(Debug)]
pub(crate) struct Keystore {
    pub(super) derivation: Derivation,
    salt: Vec<u8>,
    iv: FixedBytes<16>,
    ciphertext: Vec<u8>,
    mac: Vec<u8>,
    address: Option<Address>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Derivation {
    Scrypt(scrypt::Params),
    Pbkdf2 { rounds: u32 },
}

impl Keystore {
    pub(crate) fn parse(text: &str) -> Result<Self> {
        ensure!(text.contains('{'), "not a JSON keystore: for a plain key use --key-file");
        let file: Value = serde_json::from_str(text).context("the keystore is not valid JSON")?;
        let crypto = field(&file, "crypto");
        ensure!(crypto.is_object(), "not a keystore: it has no \"crypto\"");
        ensure!(
            word(crypto, "cipher") == "aes-128-ctr",
            "the keystore's cipher is not aes-128-ctr"
        );
        let settings = field(crypto, "kdfparams");
        ensure!(number(settings, "dklen")? >= 32, damaged("dklen"));
        // Python's tools dropped the leading zero bytes of the IV, and old geth those of the key.
        let iv = bytes(field(crypto, "cipherparams"), "iv")?;
        ensure!((12..=16).contains(&iv.len()), damaged("iv"));
        let ciphertext = bytes(crypto, "ciphertext")?;
        ensure!((1..=32).contains(&ciphertext.len()), damaged("ciphertext"));
        Ok(Self {
            derivation: Derivation::parse(&word(crypto, "kdf"), settings)?,
            salt: bytes(settings, "salt")?,
            iv: FixedBytes::left_padding_from(&iv),
            ciphertext,
            mac: bytes(crypto, "mac")?,
            address: word(&file, "address").parse().ok(),
        })
    }

    /// `password` is as it was typed, or the whole of a password file.
    pub(crate) fn decrypt(&self, password: &str) -> Result<PrivateKeySigner> {
        for password in readings(password) {
            let derived = self.derivation.derive(password.as_bytes(), &self.salt)?;
            let (cipher_key, mac_key) = derived.split_at(16);
            if keccak256([mac_key, &self.ciphertext].concat())[..] == self.mac[..] {
                return self.unlock(cipher_key);
            }
        }
        bail!("the password is wrong, or the keystore is damaged")
    }

    fn unlock(&self, cipher_key: &[u8]) -> Result<PrivateKeySigner> {
        let mut secret = self.ciphertext.clone();
        ctr::Ctr128BE::<Aes128>::new(cipher_key.into(), &self.iv.0.into())
            .apply_keystream(&mut secret);
        let signer = PrivateKeySigner::from_bytes(&B256::left_padding_from(&secret));
        let signer = signer.ok().context("the keystore does not hold a private key")?;
        // The MAC leaves the IV out, so a damaged one would give another wallet in silence.
        ensure!(
            self.address.is_none_or(|address| address == signer.address()),
            "the keystore is damaged: its private key is not that of its \"address\""
        );
        Ok(signer)
    }
}

impl Derivation {
    fn parse(name: &str, settings: &Value) -> Result<Self> {
        match name {
            "scrypt" => Self::scrypt(settings),
            "pbkdf2" => {
                ensure!(word(settings, "prf") == "hmac-sha256", "the \"prf\" is not hmac-sha256");
                let rounds = number(settings, "c")?;
                ensure!(
                    rounds <= MAX_PBKDF2_ROUNDS,
                    "{TOO_MUCH_WORK}: the limit is {MAX_PBKDF2_ROUNDS} rounds"
                );
                Ok(Self::Pbkdf2 { rounds: rounds.try_into()? })
            }
            _ => bail!("the keystore's \"kdf\" is neither scrypt nor pbkdf2"),
        }
    }

    fn scrypt(settings: &Value) -> Result<Self> {
        let (n, r, p) = (number(settings, "n")?, number(settings, "r")?, number(settings, "p")?);
        let mib = n.saturating_mul(r).div_ceil((1 << 20) / 128);
        ensure!(
            mib <= MAX_SCRYPT_MIB,
            "{TOO_MUCH_WORK}: it needs {mib} MiB of memory, and the limit is {MAX_SCRYPT_MIB} MiB"
        );
        ensure!(
            (n * r).saturating_mul(p) <= MAX_SCRYPT_WORK,
            "{TOO_MUCH_WORK}: the limit for n * r * p is {MAX_SCRYPT_WORK}"
        );
        ensure!(n > 1 && n.is_power_of_two(), damaged("n"));
        let params = scrypt::Params::new(n.ilog2().try_into()?, r.try_into()?, p.try_into()?);
        params.map(Self::Scrypt).ok().context("the keystore's scrypt settings are damaged")
    }

    fn derive(self, password: &[u8], salt: &[u8]) -> Result<[u8; 32]> {
        let mut derived = [0; 32];
        match self {
            Self::Pbkdf2 { rounds } => {
                pbkdf2::pbkdf2_hmac::<sha2::Sha256>(password, salt, rounds, &mut derived);
            }
            Self::Scrypt(params) => {
                // scrypt aborts the process when memory is refused, so ask for it first.
                let size = 128 * u64::from(params.r()) * (params.n() + u64::from(params.p()));
                ensure!(
                    Vec::<u8>::new().try_reserve_exact(size.try_into()?).is_ok(),
                    "the keystore needs {} MiB of memory, which this machine refuses",
                    size >> 20
                );
                scrypt::scrypt(password, salt, &params, &mut derived)?;
            }
        }
        Ok(derived)
    }
}

/// What the tool that wrote the keystore may have made of this text: geth takes a file's first
/// line, cast drops the spaces at its end, and ethers normalises by NFKC.
fn readings(text: &str) -> Vec<String> {
    let line = text.split(['\r', '\n']).next().unwrap_or_default();
    let cuts = [line, text.trim_end_matches(['\r', '\n']), text.trim_end(), line.trim(), text];
    let mut readings = Vec::new();
    for reading in cuts.into_iter().flat_map(|cut| [cut.to_owned(), cut.nfkc().collect()]) {
        if !readings.contains(&reading) {
            readings.push(reading);
        }
    }
    readings
}

/// In any case, because ethers 5 wrote `Crypto`. A missing field is null.
fn field<'a>(object: &'a Value, name: &str) -> &'a Value {
    let mut fields = object.as_object().into_iter().flatten();
    fields.find(|(key, _)| key.eq_ignore_ascii_case(name)).map_or(&Value::Null, |(_, value)| value)
}

fn word(object: &Value, name: &str) -> String {
    field(object, name).as_str().unwrap_or_default().trim().to_lowercase()
}

fn bytes(object: &Value, name: &str) -> Result<Vec<u8>> {
    let bytes = hex::decode(word(object, name)).ok();
    bytes.filter(|_| field(object, name).is_string()).with_context(|| damaged(name))
}

fn number(object: &Value, name: &str) -> Result<u64> {
    let number = field(object, name).as_u64().or_else(|| word(object, name).parse().ok());
    number.filter(|number| *number > 0).with_context(|| damaged(name))
}

fn damaged(name: &str) -> String {
    format!("the keystore's \"{name}\" is missing or damaged")
}
