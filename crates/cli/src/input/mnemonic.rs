//! Seed phrases. No error repeats a word.

use std::path::Path;

use alloy::signers::local::{
    MnemonicBuilder, PrivateKeySigner,
    coins_bip39::{English, Wordlist},
};
use anyhow::{Context, Result, ensure};
use session_key_client::text::trim;
use unicode_normalization::UnicodeNormalization;

use super::file;

const WORD_COUNTS: [usize; 5] = [12, 15, 18, 21, 24];

/// `given` is the phrase, or the name of a file that holds it.
pub(crate) fn read(given: &str, path: &str, passphrase: &str) -> Result<PrivateKeySigner> {
    let is_file = given == "-" || Path::new(given).exists();
    ensure!(is_file || given.trim().contains([' ', '\n']), "that is neither a file nor a phrase");
    let phrase = if is_file { file::read(given.as_ref(), parse)? } else { parse(given)? };
    let builder = MnemonicBuilder::<English>::default().phrase(phrase);
    let builder = builder.password(passphrase.nfkd().collect::<String>());
    let builder = builder.derivation_path(trim(path).replace('’', "'")).ok();
    let builder = builder.context("a derivation path looks like m/44'/60'/0'/0/0")?;
    builder.build().ok().context("the phrase fails its checksum: a word is wrong or out of order")
}

/// The words in lower case with one space between them, however they were set out or numbered.
fn parse(text: &str) -> Result<String> {
    let lines = text.split(['\n', '\r']).filter(|line| !trim(line).starts_with('#'));
    let words = lines.flat_map(|line| line.split(|character: char| !character.is_alphabetic()));
    let words: Vec<String> = words.filter(|word| !word.is_empty()).map(str::to_lowercase).collect();
    ensure!(
        WORD_COUNTS.contains(&words.len()),
        "a seed phrase has 12, 15, 18, 21 or 24 words, not {}",
        words.len()
    );
    for (place, word) in (1..).zip(&words) {
        ensure!(English::get_index(word).is_ok(), "word {place} is not in BIP-39's English list");
    }
    Ok(words.join(" "))
}
