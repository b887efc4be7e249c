//! Text that people type, and text from the chain that they read.

use alloy::primitives::Address;
use icu_properties::props::{
    BinaryProperty, DefaultIgnorableCodePoint, EmojiModifier, EnumeratedProperty,
    ExtendedPictographic, GeneralCategory, GeneralCategoryGroup, Script,
};

use crate::ParseError;
pub use crate::rpc::hide_url;

/// A pattern of no dots: a symbol to Unicode, and a blank on the screen.
const BRAILLE_BLANK: char = '\u{2800}';
const NON_JOINER: char = '\u{200c}';
const JOINER: char = '\u{200d}';
const EMOJI_STYLES: [char; 2] = ['\u{fe0e}', '\u{fe0f}'];

/// Replaces each character that takes no ink by an escape such as `\u{1b}`, so that the text can't
/// steer a terminal or pass for other text. Unicode's properties decide: controls, separators other
/// than the space, and default-ignorable code points. Joiners stay where a script or an emoji is
/// spelled with them.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        let is_spelling = |previous| spells(previous, character, characters.peek().copied());
        if takes_ink(character) || shown.chars().next_back().is_some_and(is_spelling) {
            shown.push(character);
        } else {
            shown.extend(character.escape_unicode());
        }
    }
    shown
}

fn takes_ink(character: char) -> bool {
    if character.is_ascii() {
        return !character.is_ascii_control();
    }
    let category = GeneralCategory::for_char(character);
    !(GeneralCategoryGroup::Other.contains(category)
        || GeneralCategoryGroup::Separator.contains(category)
        || DefaultIgnorableCodePoint::for_char(character)
        || character == BRAILLE_BLANK)
}

/// Whether a character without ink changes how its neighbours look. Anywhere else it only hides.
fn spells(previous: char, character: char, next: Option<char>) -> bool {
    let is_emoji = ExtendedPictographic::for_char;
    if EMOJI_STYLES.contains(&character) {
        return is_emoji(previous);
    }
    let script = Script::for_char(previous);
    let is_mark = GeneralCategoryGroup::Mark.contains(GeneralCategory::for_char(previous));
    // Persian has joiners after letters, and the Indic scripts after a mark of their own.
    let joins_letters = script == Script::Arabic || (is_mark && script != Script::Inherited);
    let ends_emoji =
        is_emoji(previous) || EmojiModifier::for_char(previous) || previous == EMOJI_STYLES[1];
    match character {
        NON_JOINER => joins_letters,
        JOINER => joins_letters || (ends_emoji && next.is_some_and(is_emoji)),
        _ => false,
    }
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
