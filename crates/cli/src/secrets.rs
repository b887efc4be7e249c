//! Keeps what the user gave in confidence out of errors and notes, whoever repeats it.

use std::{env, sync::OnceLock};

use alloy::transports::http::reqwest::Url;
use session_key_client::text;

/// Longer than an address with a typo, shorter than a private key with one.
const PRIVATE_KEY_DIGITS: usize = 48;
/// A seed phrase has twelve or more, and one may be mistyped.
const SEED_PHRASE_WORDS: usize = 11;

static KEYED_URL: OnceLock<Url> = OnceLock::new();

/// Providers put API keys in a URL's path, query or password, and their errors may repeat them.
pub(crate) fn guard(url: &Url) {
    if !is_bare(url) {
        KEYED_URL.get_or_init(|| url.clone());
    }
}

/// Whether it has nothing but a scheme, a host and a port.
pub(crate) fn is_bare(url: &Url) -> bool {
    url.as_str() == url.origin().ascii_serialization() + "/"
}

pub(crate) fn hide_url(line: &str) -> String {
    KEYED_URL.get().map_or_else(|| line.to_owned(), |url| text::hide_url(line, url.as_str()))
}

/// A private key or seed phrase pasted in the wrong place must not reach a log. Long hex that the
/// user typed is hidden; a transaction's hash is not.
pub(crate) fn hide_pasted(line: &str) -> String {
    let mut line = line.to_owned();
    for argument in env::args_os() {
        let argument = argument.to_string_lossy();
        let value = argument.split_once('=').map_or(&*argument, |(_, value)| value);
        let words = value.split_whitespace().filter(|word| word.chars().all(char::is_alphabetic));
        let phrase = (words.count() >= SEED_PHRASE_WORDS).then_some(value);
        let runs = argument.split(|character: char| !character.is_ascii_hexdigit());
        for secret in runs.filter(|digits| digits.len() >= PRIVATE_KEY_DIGITS).chain(phrase) {
            line = line.replace(secret, "<hidden>");
        }
    }
    line
}
