//! What a permission is the hash of, and so what it means.

use std::{fmt, str::FromStr};

use alloy::{
    dyn_abi::Specifier,
    json_abi::Function,
    primitives::{Address, B256, Selector, keccak256},
};

use crate::{
    ParseError, Permission,
    text::{is_hex, parse_address, strip_0x, trim},
    type_string,
};

/// What a permission means. Its [`bytes`](Self::bytes) hash to the permission.
///
/// As text it is `Type(..)`, `Type(..)@SERVICE` or `TARGET:function(types)`, with a hash in place
/// of a type or a function that is not known.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Preimage {
    /// To sign an EIP-712 message, for any service that has that type.
    Message {
        /// The type, as it is hashed.
        type_string: String,
    },
    /// To sign an EIP-712 message, for one service.
    ServiceMessage {
        /// The service.
        service: Address,
        /// The hash of the type.
        type_hash: B256,
        /// The type, where it is known.
        type_string: Option<String>,
    },
    /// To call one function of one contract.
    Function {
        /// The contract.
        target: Address,
        /// The function's selector.
        selector: Selector,
        /// A signature that has this selector. It is only a claim: a selector has four bytes, so
        /// anyone can find a harmless name for it.
        signature: Option<String>,
    },
}

impl Preimage {
    /// Reads the bytes that were hashed; `None` when they are of none of the three kinds.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        // A type may have 24 or 52 bytes too, and nobody can make an address that spells one.
        if let Some(text) = str::from_utf8(bytes).ok().filter(|text| type_string::is_exact(text)) {
            return Some(Self::Message { type_string: text.to_owned() });
        }
        let (address, rest) = bytes.split_at_checked(Address::len_bytes())?;
        let address = Address::from_slice(address);
        if let Ok(type_hash) = B256::try_from(rest) {
            return Some(Self::ServiceMessage { service: address, type_hash, type_string: None });
        }
        Some(Self::Function { target: address, selector: rest.try_into().ok()?, signature: None })
    }

    /// Reads a text that someone says is behind `permission`; `None` unless it hashes to it.
    pub fn proving(permission: Permission, text: &str) -> Option<Self> {
        let exact = |text: &str| type_string::is_exact(text).then(|| text.to_owned());
        let as_written = match text.rsplit_once('@') {
            Some((message, service)) => exact(message)
                .zip(parse_address(service).ok())
                .map(|(type_string, service)| Self::for_service(service, type_string)),
            None => exact(text).map(|type_string| Self::Message { type_string }),
        };
        as_written.or_else(|| text.parse().ok()).filter(|read| read.permission() == permission)
    }

    /// The bytes that are hashed.
    pub fn bytes(&self) -> Vec<u8> {
        match self {
            Self::Message { type_string } => type_string.clone().into_bytes(),
            Self::ServiceMessage { service, type_hash, .. } => {
                [&service[..], &type_hash[..]].concat()
            }
            Self::Function { target, selector, .. } => [&target[..], &selector[..]].concat(),
        }
    }

    /// The permission.
    pub fn permission(&self) -> Permission {
        Permission(keccak256(self.bytes()))
    }

    /// The message's type, where it is known.
    pub fn type_string(&self) -> Option<&str> {
        match self {
            Self::Message { type_string } => Some(type_string),
            Self::ServiceMessage { type_string, .. } => type_string.as_deref(),
            Self::Function { .. } => None,
        }
    }

    /// The message's name, such as `SetNote`, where it is known. Other types may have it too.
    pub fn name(&self) -> Option<&str> {
        match (self.type_string(), self) {
            (Some(type_string), _) => type_string.split('(').next(),
            (None, Self::ServiceMessage { type_hash, .. }) => Permission(*type_hash).name(),
            _ => None,
        }
    }

    fn for_service(service: Address, type_string: String) -> Self {
        let type_hash = keccak256(&type_string);
        Self::ServiceMessage { service, type_hash, type_string: Some(type_string) }
    }
}

/// The one standard spelling, which is plain ASCII.
impl fmt::Display for Preimage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Message { type_string } => f.write_str(type_string),
            Self::ServiceMessage { service, type_string: Some(text), .. } => {
                write!(f, "{text}@{service}")
            }
            Self::ServiceMessage { service, type_hash, .. } => write!(f, "{type_hash}@{service}"),
            Self::Function { target, signature: Some(text), .. } => write!(f, "{target}:{text}"),
            Self::Function { target, selector, .. } => write!(f, "{target}:{selector}"),
        }
    }
}

/// Reads the three forms as people type them, with spare spaces and names of parameters.
impl FromStr for Preimage {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let text = Permission::within_limit(text)?;
        let address = |text, role| {
            parse_address(text).map_err(|cause| ParseError::new(format!("in the {role}: {cause}")))
        };
        if let Some((target, function)) = text.split_once(':') {
            let target = address(target, "target")?;
            let (selector, signature) = parse_selector(trim(function))?;
            return Ok(Self::Function { target, selector, signature });
        }
        let Some((message, service)) = text.split_once('@') else {
            return Ok(Self::Message { type_string: type_string::canonical(text)? });
        };
        let service = address(service, "service")?;
        if message.contains('(') {
            return Ok(Self::for_service(service, type_string::canonical(trim(message))?));
        }
        let Permission(type_hash) = message.parse()?;
        Ok(Self::ServiceMessage { service, type_hash, type_string: None })
    }
}

fn parse_selector(text: &str) -> Result<(Selector, Option<String>), ParseError> {
    let digits = strip_0x(text);
    if digits.is_empty() || !is_hex(digits) {
        return parse_function(text).map(|read| (read.selector(), Some(read.signature())));
    }
    digits
        .parse()
        .map(|selector| (selector, None))
        .map_err(|_| ParseError::new(format!("a selector has 8 hex digits, not {}", digits.len())))
}

fn parse_function(text: &str) -> Result<Function, ParseError> {
    let function = Function::parse(&text.replace("address payable", "address")).map_err(|_| {
        ParseError::new(
            "after the target comes a selector, or a function such as transfer(address,uint256)",
        )
    })?;
    // A misspelt type would give the hash of a function that nobody has.
    for input in &function.inputs {
        let spelling = input.selector_type();
        // alloy ends a tuple of one with a comma, which a signature does not.
        let proper = input.resolve().map(|kind| kind.sol_type_name().replace(",)", ")"));
        if proper.ok().as_deref() != Some(&spelling) {
            return Err(type_string::unknown_type(&spelling));
        }
    }
    Ok(function)
}
