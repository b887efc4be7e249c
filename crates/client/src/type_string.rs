//! EIP-712 type strings as people write them, brought to the form that wallets hash.

use std::collections::{BTreeMap, BTreeSet};

use alloy::dyn_abi::{DynSolType, parser::is_valid_identifier};

use crate::{ParseError, text::excerpt};

/// A struct's members, each a type and a name.
type Members<'a> = Vec<(&'a str, &'a str)>;

/// The standard's `encodeType` of the first struct in `text`: no spare spaces, and the structs
/// that it refers to in order of name.
pub(crate) fn canonical(text: &str) -> Result<String, ParseError> {
    let structs = text.split_inclusive(')').map(parse_struct);
    let structs = structs.collect::<Result<Vec<_>, _>>()?;
    let by_name: BTreeMap<&str, Members> = structs.iter().cloned().collect();
    if by_name.len() != structs.len() {
        return Err(ParseError::new("the EIP-712 type defines a struct twice"));
    }
    let (primary, _) = structs.first().ok_or_else(malformed)?;
    if primary.starts_with(char::is_lowercase) {
        // More likely a function with named parameters, whose target was forgotten.
        return Err(malformed());
    }
    let referenced = referenced_structs(primary, &by_name)?;
    if let Some((unused, _)) = structs[1..].iter().find(|s| !referenced.contains(s.0)) {
        let message = format!("{primary} does not use {unused}: the message's type comes first");
        return Err(ParseError::new(message));
    }
    let names = [*primary].into_iter().chain(referenced);
    Ok(names.map(|name| encode(name, &by_name[name])).collect())
}

/// Whether the text has the shape of a type as it is hashed: one or more `Name(type name,..)`.
/// It is more lenient than [`canonical`], since contracts hash types that no wallet would write.
pub(crate) fn is_exact(text: &str) -> bool {
    // Some protocols put a prefix and a colon in the name of a type.
    let is_name = |name: &str| name.splitn(2, ':').all(is_valid_identifier);
    let is_member = |member: &str| {
        member.split_once(' ').is_some_and(|(kind, name)| {
            let element = kind.trim_end_matches(|c: char| c.is_ascii_digit() || "[]".contains(c));
            is_name(element) && is_valid_identifier(name)
        })
    };
    let is_struct = |text: &str| {
        let parts = text.strip_suffix(')').and_then(|text| text.split_once('('));
        parts.is_some_and(|(name, members)| {
            is_name(name) && (members.is_empty() || members.split(',').all(is_member))
        })
    };
    !text.is_empty() && text.split_inclusive(')').all(is_struct)
}

pub(crate) fn unknown_type(name: &str) -> ParseError {
    ParseError::new(format!("there is no type \"{}\"", excerpt(name)))
}

fn malformed() -> ParseError {
    ParseError::new(
        "a function needs its contract, as in 0xTARGET:transfer(address,uint256), and an EIP-712 \
         type has a capital and named members, as in Vote(uint256 proposal,bool support)",
    )
}

fn parse_struct(text: &str) -> Result<(&str, Members<'_>), ParseError> {
    let parts = text.strip_suffix(')').and_then(|text| text.split_once('('));
    let (name, members) = parts.ok_or_else(malformed)?;
    if !is_valid_identifier(name.trim()) {
        return Err(malformed());
    }
    let members = members.split(',').map(parse_member);
    Ok((name.trim(), members.collect::<Result<_, _>>()?))
}

fn parse_member(text: &str) -> Result<(&str, &str), ParseError> {
    match text.split_whitespace().collect::<Vec<_>>()[..] {
        [kind, name] if is_valid_identifier(name) => Ok((kind, name)),
        _ => Err(malformed()),
    }
}

/// The other structs that `primary` reaches. Checks every type on the way.
fn referenced_structs<'a>(
    primary: &'a str,
    structs: &BTreeMap<&'a str, Members<'a>>,
) -> Result<BTreeSet<&'a str>, ParseError> {
    let mut found = BTreeSet::new();
    let mut unread = vec![primary];
    while let Some(name) = unread.pop() {
        for (kind, _) in &structs[name] {
            let (element, dimensions) = kind.split_at(kind.find('[').unwrap_or(kind.len()));
            if !structs.contains_key(element) {
                check_builtin(kind)?;
                continue;
            }
            check_builtin(&format!("bool{dimensions}")).map_err(|_| unknown_type(kind))?;
            if element != primary && found.insert(element) {
                unread.push(element);
            }
        }
    }
    Ok(found)
}

fn check_builtin(kind: &str) -> Result<(), ParseError> {
    let parsed = DynSolType::parse(kind).map_err(|_| unknown_type(kind))?;
    let full_name = parsed.sol_type_name();
    if full_name != kind {
        let message = format!("EIP-712 spells {} as {full_name}", excerpt(kind));
        return Err(ParseError::new(message));
    }
    Ok(())
}

fn encode(name: &str, members: &Members) -> String {
    let members: Vec<String> = members.iter().map(|(k, n)| format!("{k} {n}")).collect();
    format!("{name}({})", members.join(","))
}
