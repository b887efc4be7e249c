//! Encrypted keystores, as `cast wallet`, geth and ethers write them.

use std::{
    io::{IsTerminal, Write, stdin},
    path::Path,
};

use alloy::signers::local::PrivateKeySigner;
use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use super::file;

/// `n * r * p`: four times the usual cost, and 1 GiB at most.
const MAX_SCRYPT_WORK: u64 = 1 << 23;
const MAX_PBKDF2_ROUNDS: u64 = 10_000_000;

pub(crate) fn read(path: &Path, password_file: Option<&Path>) -> Result<PrivateKeySigner> {
    let keystore = file::read(path, parse)?;
    let password = match password_file {
        Some(path) => file::read(path, |text| Ok(text.trim_end_matches(['\r', '\n']).to_owned()))?,
        None => {
            ensure!(
                stdin().is_terminal(),
                "there is no terminal to ask for the password: pass --password-file"
            );
            rpassword::prompt_password("Keystore password: ")?
        }
    };
    decrypt(&keystore, &password).with_context(|| path.display().to_string())
}

/// The keystore in the one shape that alloy reads, without the settings that would make it panic
/// or run for ever.
pub(super) fn parse(text: &str) -> Result<Value> {
    ensure!(text.contains('{'), "not a JSON keystore: for a plain key use --key-file");
    let file: Value = serde_json::from_str(text).context("the keystore is not valid JSON")?;
    let crypto = file
        .get("crypto")
        .or(file.get("Crypto"))
        .context("not a keystore: it has no \"crypto\"")?;
    ensure!(crypto["cipher"] == "aes-128-ctr", "the keystore's cipher is not aes-128-ctr");
    let has_digits = |value: &Value, count| value.as_str().is_some_and(|hex| hex.len() == count);
    let setting = |name: &str| crypto["kdfparams"][name].as_u64().unwrap_or(0);
    let is_whole =
        has_digits(&crypto["cipherparams"]["iv"], 32) && has_digits(&crypto["ciphertext"], 64);
    ensure!(is_whole && setting("dklen") >= 32, "the keystore is damaged");
    let scrypt_work = setting("n").saturating_mul(setting("r")).saturating_mul(setting("p"));
    ensure!(
        scrypt_work <= MAX_SCRYPT_WORK && setting("c") <= MAX_PBKDF2_ROUNDS,
        "the keystore asks for more work than any wallet does"
    );
    Ok(json!({ "crypto": crypto, "id": "00000000-0000-0000-0000-000000000000", "version": 3 }))
}

pub(super) fn decrypt(keystore: &Value, password: &str) -> Result<PrivateKeySigner> {
    // alloy reads a keystore only from a path. The copy is encrypted too.
    let mut copy = tempfile::NamedTempFile::new().context("can't make a temporary file")?;
    copy.write_all(keystore.to_string().as_bytes())?;
    // Spaces at the end may belong to the password, or come from an editor.
    let mut tries = vec![password, password.trim_end()];
    tries.dedup();
    let open = |password| PrivateKeySigner::decrypt_keystore(copy.path(), password).ok();
    tries.into_iter().find_map(open).context("the password is wrong, or the keystore is damaged")
}
