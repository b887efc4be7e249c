//! Hides the parts of a node's URL where providers put API keys.

use std::error::Error;

use alloy::transports::{RpcError, TransportError, TransportErrorKind};
use serde_json::value::RawValue;

const HIDDEN: &str = "<hidden>";
/// Shorter parts of a URL are words such as `v2` and `rpc`.
const SHORTEST_KEY: usize = 6;
/// So much of a key is hidden even where the rest was cut off.
const SHORTEST_PIECE: usize = 8;
/// A part of any path that is this long is taken for a key.
const LIKELY_KEY: usize = 16;

/// The text without the user, password, path and query of `url`, whole or in pieces, and without
/// those of any other URL in it. A server may repeat them in an error page.
pub fn hide_url(text: &str, url: &str) -> String {
    let mut text = cut_urls(text);
    let (user, _, path) = split(url.split_once("://").map_or(url, |(_, rest)| rest));
    let password = user.split_once(':').map_or("", |(_, password)| password);
    let decode = |text| percent_encoding::percent_decode_str(text).decode_utf8_lossy();
    for whole in [path, password, &decode(password)] {
        if whole.len() > 3 {
            text = text.replace(whole, HIDDEN);
        }
    }
    let private = format!("{user} {path}").to_lowercase();
    let decoded = decode(&private);
    let parts = private.split(is_boundary).chain(decoded.split(is_boundary));
    let keys: Vec<&str> = parts.filter(|part| part.len() >= SHORTEST_KEY).collect();

    let mut shown = String::with_capacity(text.len());
    for piece in text.split_inclusive(is_boundary) {
        let word = piece.trim_end_matches(is_boundary);
        let lower = word.to_lowercase();
        let is_key = |key: &&str| {
            lower.contains(key) || (word.len() >= SHORTEST_PIECE && key.contains(&lower))
        };
        let is_in_path = shown.ends_with('/') && !shown.ends_with("//");
        // The user and password, as their header has them.
        let is_header = !user.is_empty() && shown.ends_with("Basic ");
        let is_secret =
            is_header || keys.iter().any(is_key) || (is_in_path && word.len() >= LIKELY_KEY);
        shown += if is_secret { HIDDEN } else { word };
        shown += &piece[word.len()..];
    }
    shown
}

/// [`hide_url`] for all of an error, so that its `Debug` form has no key either.
pub(crate) fn hide_url_in(error: TransportError, url: &str) -> TransportError {
    let hide = |text: &str| hide_url(text, url);
    match error {
        RpcError::ErrorResp(mut answer) => {
            answer.message = hide(&answer.message).into();
            answer.data = answer.data.and_then(|data| RawValue::from_string(hide(data.get())).ok());
            RpcError::ErrorResp(answer)
        }
        RpcError::DeserError { err, text } => {
            // serde quotes what it could not read.
            let message = hide(&err.to_string());
            let err = if err.is_data() { serde::de::Error::custom(message) } else { err };
            RpcError::DeserError { err, text: hide(&text) }
        }
        RpcError::Transport(kind) => match (kind.as_http_error(), kind.as_custom()) {
            (Some(http), _) => {
                let body = hide(&http.body);
                TransportErrorKind::http_error_with_retry_after(
                    http.status,
                    body,
                    kind.retry_after(),
                )
            }
            (_, Some(custom)) => TransportErrorKind::custom_str(&hide(&match custom.source() {
                Some(cause) => format!("{custom}: {}", root_cause(cause)),
                None => custom.to_string(),
            })),
            _ => RpcError::Transport(kind),
        },
        other => other,
    }
}

pub(crate) fn root_cause<'a>(error: &'a (dyn Error + 'static)) -> &'a (dyn Error + 'static) {
    error.source().map_or(error, root_cause)
}

fn is_boundary(character: char) -> bool {
    !character.is_ascii_alphanumeric() && !"-_".contains(character)
}

/// Leaves of each URL only its scheme, host and port.
fn cut_urls(mut text: &str) -> String {
    let mut shown = String::new();
    while let Some((before, rest)) = text.split_once("://") {
        let end = rest.find(|c: char| c.is_whitespace() || "\"'<>)\\".contains(c));
        let (url, after) = rest.split_at(end.unwrap_or(rest.len()));
        shown.extend([before, "://", split(url).1]);
        text = after;
    }
    shown + text
}

/// What follows a URL's scheme, as user and password, host and port, path and query.
fn split(url: &str) -> (&str, &str, &str) {
    let (authority, path) = url.split_at(url.find(['/', '?', '#']).unwrap_or(url.len()));
    let (user, host) = authority.rsplit_once('@').unwrap_or(("", authority));
    (user, host, path)
}
