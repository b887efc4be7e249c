//! Text that people type, and text from the chain that they read.

use alloy::primitives::Address;

use crate::ParseError;
pub use crate::url::hide_url;

/// Replaces control, bidirectional and other invisible characters by escapes such as `\u{1b}`,
/// so that the text can't steer a terminal or pass for something else.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    let mut previous = ' ';
    for character in text.chars() {
        let follows = std::mem::replace(&mut previous, character);
        if is_visible(character) || joins(follows, character) {
            shown.push(character);
        } else {
            shown.extend(character.escape_unicode());
        }
    }
    shown
}

/// Persian, the Indic scripts and emoji are spelled with joiners. After ASCII one only hides.
fn joins(previous: char, character: char) -> bool {
    matches!(character, '\u{200c}' | '\u{200d}') && !previous.is_ascii() && is_visible(previous)
}

fn is_visible(character: char) -> bool {
    if character.is_ascii() {
        return !character.is_ascii_control();
    }
    // The standard library's tables decide. It spares an accent only after a letter.
    format!("a{character}").escape_debug().count() == 2
}

/// Removes what copying leaves around a value: spaces, quotes, a byte-order mark.
pub fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || "\"'`“”‘’\u{feff}\u{200b}".contains(c))
}

/// Reads an address, with or without `0x`.
///
/// # Errors
/// When it is not 40 hex digits, or is in mixed case and fails its checksum. The error never
/// repeats the text, which may be a private key.
pub fn parse_address(text: &str) -> Result<Address, ParseError> {
    let digits = strip_0x(trim(text));
    if !is_hex(digits) {
        return Err(ParseError::new("an address is 0x and 40 hex digits"));
    }
    if digits.len() == 64 {
        return Err(ParseError::new(
            "64 hex digits are a private key or a hash, and an address has 40",
        ));
    }
    let address: Address = digits.parse().map_err(|_| {
        ParseError::new(format!("an address has 40 hex digits, not {}", digits.len()))
    })?;
    let is_one_case = digits == digits.to_lowercase() || digits == digits.to_uppercase();
    if !is_one_case && address.to_checksum(None)[2..] != *digits {
        return Err(ParseError::new("the address fails its checksum, so it probably has a typo"));
    }
    Ok(address)
}

pub(crate) fn strip_0x(text: &str) -> &str {
    let digits = text.strip_prefix("0x").or_else(|| text.strip_prefix("0X"));
    digits.unwrap_or(text)
}

pub(crate) fn is_hex(digits: &str) -> bool {
    digits.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// [`printable`], cut to a length that fits in an error message.
pub fn excerpt(text: &str) -> String {
    match text.char_indices().nth(300) {
        Some((end, _)) => printable(&text[..end]) + "...",
        None => printable(text),
    }
}
