//! Seed phrases. No error repeats a word.
//!
//! Words in the wrong order pass the checksum one time in 16, and open another wallet. So their
//! order comes from their numbers, and a layout that reads two ways is refused.

use std::path::Path;

use alloy::signers::local::{
    MnemonicBuilder, PrivateKeySigner,
    coins_bip39::{English, Mnemonic, Wordlist},
};
use anyhow::{Context, Result, ensure};
use session_key_client::text::trim;
use unicode_normalization::UnicodeNormalization;

use super::file;

const WORD_COUNTS: [usize; 5] = [12, 15, 18, 21, 24];
/// One or two lines are a phrase that was wrapped, and not a table.
const FEWEST_TABLE_ROWS: usize = 3;

/// `given` is the phrase, or the name of a file that holds it.
pub(crate) fn read(given: &str, path: &str, passphrase: &str) -> Result<PrivateKeySigner> {
    let is_file = given == "-" || Path::new(given).exists();
    ensure!(is_file || given.trim().contains([' ', '\n']), "that is neither a file nor a phrase");
    let phrase = if is_file { file::read(given.as_ref(), parse)? } else { parse(given)? };
    let builder = MnemonicBuilder::<English>::default().phrase(phrase);
    let builder = builder.password(passphrase.nfkd().collect::<String>());
    let builder = builder.derivation_path(derivation_path(path)?)?;
    builder.build().ok().context("the phrase fails its checksum: a word is wrong or out of order")
}

/// In its usual spelling, such as `m/44'/60'/0'/0/0`.
pub(crate) fn derivation_path(text: &str) -> Result<String> {
    // Only double quotes are padding here, since a hardened step ends with a single one.
    let text = text.trim().trim_matches(['"', '“', '”']).to_lowercase().replace(['’', 'h'], "'");
    let text = text.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\'')).unwrap_or(&text);
    let steps = text.strip_prefix("m/").unwrap_or(text);
    let is_step = |step: &str| {
        let index = step.strip_suffix('\'').unwrap_or(step);
        super::is_digits(index) && index.parse::<i32>().is_ok()
    };
    ensure!(steps.split('/').all(is_step), "a derivation path looks like m/44'/60'/0'/0/0");
    Ok(format!("m/{steps}"))
}

/// The words in lower case with one space between them, however they were set out or numbered.
fn parse(text: &str) -> Result<String> {
    let text = text.nfkc().collect::<String>().to_lowercase();
    let lines =
        Vec::from_iter(text.split(['\n', '\r']).filter(|line| !trim(line).starts_with('#')));
    let rows = lines.iter().map(|line| runs(line, char::is_alphabetic));
    let rows: Vec<Vec<&str>> = rows.filter(|row| !row.is_empty()).collect();
    let numbers = lines.iter().flat_map(|line| runs(line, char::is_numeric));
    let numbers: Vec<usize> = numbers.map(|digits| digits.parse().unwrap_or(usize::MAX)).collect();
    let count = rows.iter().map(Vec::len).sum();
    ensure!(
        WORD_COUNTS.contains(&count),
        "a seed phrase has 12, 15, 18, 21 or 24 words, not {count}"
    );
    let words = match in_numbered_order(&rows.concat(), &numbers) {
        Some(words) => words,
        None => {
            ensure!(
                numbers.is_sorted(),
                "the numbers do not give each word one place from 1 to {count}"
            );
            in_reading_order(&rows)?
        }
    };
    for (place, word) in (1..).zip(&words) {
        ensure!(English::get_index(word).is_ok(), "word {place} is not in BIP-39's English list");
    }
    Ok(words.join(" "))
}

fn runs(line: &str, is_part: fn(char) -> bool) -> Vec<&str> {
    line.split(|character| !is_part(character)).filter(|run| !run.is_empty()).collect()
}

/// `None` unless each word has a number, and they count up from 0 or 1 in some order.
fn in_numbered_order<'a>(words: &[&'a str], numbers: &[usize]) -> Option<Vec<&'a str>> {
    let mut numbered: Vec<_> = numbers.iter().copied().zip(words.iter().copied()).collect();
    numbered.sort_unstable();
    let first = numbered.first()?.0.min(1);
    let counts_up = numbered.iter().map(|(number, _)| *number).eq(first..first + words.len());
    let is_numbered = counts_up && numbers.len() == words.len();
    is_numbered.then(|| numbered.into_iter().map(|(_, word)| word).collect())
}

/// Line by line, unless they are a table that makes a phrase when it is read down.
fn in_reading_order<'a>(rows: &[Vec<&'a str>]) -> Result<Vec<&'a str>> {
    let (across, width) = (rows.concat(), rows[0].len());
    let is_table = rows.len() >= FEWEST_TABLE_ROWS
        && rows.iter().all(|row| [width, width - 1].contains(&row.len()));
    let columns = (0..width).flat_map(|column| rows.iter().filter_map(move |row| row.get(column)));
    let down: Vec<&str> = columns.copied().collect();
    ensure!(
        !is_table
            || down == across
            || Mnemonic::<English>::new_from_phrase(&down.join(" ")).is_err(),
        "the words stand in columns, which may be meant to be read down: number them, or put them \
         on one line"
    );
    Ok(across)
}
