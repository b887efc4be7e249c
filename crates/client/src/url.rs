//! Hides the parts of a node's URL where providers put API keys.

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
