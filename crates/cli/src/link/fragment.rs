//! A link's fragment: `check=LENGTH-HASH&`, and then a body of form-encoded parameters.
//!
//! LENGTH is the body's length and HASH the first eight hex digits of its keccak256, so a link
//! that was cut or changed by accident is noticed. Links of 0.1.0 have no check value. The page
//! reads links by the same rules, and tests/fixtures/links.json holds both to them.

use alloy::{hex, primitives::keccak256};
use anyhow::{Result, bail, ensure};

pub(super) type Parameters = Vec<(String, String)>;

pub(super) const CUT_SHORT: &str = "this link was cut short";
const MOST_ESCAPINGS: usize = 3;
/// What may follow a link in a sentence.
const PUNCTUATION: [&str; 15] =
    [".", ",", ";", ":", "!", "?", ")", "]", "}", ">", "'", "\"", "%22", "%3E", "%3e"];

pub(super) fn write(parameters: &Parameters) -> String {
    let body = encode(parameters);
    format!("check={}-{}&{body}", body.len(), hash(&body))
}

/// The fragment as it stands, and then with each extra escaping undone that mail may have added.
pub(super) fn readings(link: &str) -> Vec<String> {
    let line = link.trim().replace(['\t', '\r', '\n'], "");
    let is_url = line.get(..4).is_some_and(|start| start.eq_ignore_ascii_case("http"));
    let parts = line.split_once('#').or_else(|| line.split_once("%23").filter(|_| is_url));
    let mut readings = vec![tidy(parts.map_or(&line, |(_, fragment)| fragment))];
    while let Some(text) = readings.last().filter(|text| looks_escaped_again(text))
        && readings.len() < MOST_ESCAPINGS
    {
        readings.push(tidy(&unescape_ascii(text)));
    }
    readings
}

/// The parameters of one reading, unless its check value shows damage.
pub(super) fn read(text: &str) -> Result<Parameters> {
    let trimmed = without_punctuation(text);
    let (checks, _) = decode(trimmed);
    let Some(check) = checks.first() else {
        ensure!(!"check".starts_with(trimmed), CUT_SHORT);
        return Ok(decode(trimmed).1);
    };
    let (length, expected) = check.split_once('-').unwrap_or((check, ""));
    ensure!(trimmed.contains('&') || expected.len() >= 8, CUT_SHORT);
    let length = length.parse().unwrap_or(0);
    // Written afresh, since programs differ in which characters they escape.
    let body = encode(&decode(text).1);
    match body.split_at_checked(length).filter(|(whole, _)| hash(whole) == expected) {
        // What follows the body is more parameters, or else the sentence that the link stood in.
        Some((_, rest)) if rest.starts_with('&') => Ok(decode(trimmed).1),
        Some((whole, _)) => Ok(decode(whole).1),
        None if encode(&decode(trimmed).1).len() < length => bail!(CUT_SHORT),
        None => bail!("this link was changed after it was made"),
    }
}

fn encode(parameters: &Parameters) -> String {
    form_urlencoded::Serializer::new(String::new()).extend_pairs(parameters).finish()
}

/// The check values, and the other parameters.
fn decode(text: &str) -> (Vec<String>, Parameters) {
    let pairs = form_urlencoded::parse(text.as_bytes()).into_owned();
    let (checks, others): (Parameters, _) = pairs.partition(|(name, _)| name == "check");
    (checks.into_iter().map(|(_, value)| value).collect(), others)
}

fn hash(body: &str) -> String {
    hex::encode(&keccak256(body)[..4])
}

/// Without HTML's spelling of `&`, and without half an escape at the end.
fn tidy(text: &str) -> String {
    let mut pieces: Vec<&str> = text.split('&').collect();
    for piece in pieces.iter_mut().skip(1) {
        while piece.get(..4).is_some_and(|start| start.eq_ignore_ascii_case("amp;")) {
            *piece = &piece[4..];
        }
    }
    let text = pieces.join("&");
    let half = text.strip_suffix(|last: char| last.is_ascii_hexdigit()).unwrap_or(&text);
    half.strip_suffix('%').unwrap_or(&text).to_owned()
}

fn looks_escaped_again(text: &str) -> bool {
    let mut escapes = text.split('%').skip(1);
    text.contains('%') && (!text.contains('=') || escapes.all(|rest| rest.starts_with("25")))
}

fn unescape_ascii(text: &str) -> String {
    let mut pieces = text.split('%');
    let mut plain = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        match piece.get(..2).and_then(|digits| hex::decode(digits).ok()).as_deref() {
            Some(&[byte]) if byte.is_ascii() => {
                plain.extend([byte.into()].into_iter().chain(piece[2..].chars()))
            }
            _ => plain.extend(["%", piece]),
        }
    }
    plain
}

/// A `)` that closes a type stays, and so does all of an origin, which is free text.
fn without_punctuation(mut text: &str) -> &str {
    let last = text.rsplit('&').next().unwrap_or_default();
    if last.starts_with("origin=") {
        return text;
    }
    let count =
        |forms: [&str; 2]| forms.map(|form| last.matches(form).count()).iter().sum::<usize>();
    let mut unopened = count([")", "%29"]).saturating_sub(count(["(", "%28"]));
    while let Some(mark) = PUNCTUATION.into_iter().find(|mark| text.ends_with(mark)) {
        match (mark, unopened) {
            (")", 0) => break,
            (")", _) => unopened -= 1,
            _ => {}
        }
        text = &text[..text.len() - mark.len()];
    }
    text
}
