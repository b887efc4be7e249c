//! Permissions: how they are made, named and read from text.

use std::{fmt, str::FromStr};

use alloy::{
    primitives::{Address, B256, Selector, keccak256},
    sol_types::SolStruct,
};

use crate::{
    ParseError, Preimage,
    text::{excerpt, is_hex, strip_0x, trim},
};

const MAX_TEXT_LENGTH: usize = 4096;

/// Something that a key may do. To the registry it is any 32 bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Permission(pub B256);

/// The permissions of the Filecoin Warm Storage Service: the type hashes of its messages.
pub mod fwss {
    use alloy::primitives::b256;

    use super::Permission;

    /// `CreateDataSet`.
    pub const CREATE_DATA_SET: Permission =
        Permission(b256!("0x25ebf20299107c91b4624d5bac3a16d32cabf0db23b450ee09ab7732983b1dc9"));
    /// `AddPieces`.
    pub const ADD_PIECES: Permission =
        Permission(b256!("0x954bdc254591a7eab1b73f03842464d9283a08352772737094d710a4428fd183"));
    /// `SchedulePieceRemovals`.
    pub const SCHEDULE_PIECE_REMOVALS: Permission =
        Permission(b256!("0x5415701e313bb627e755b16924727217bb356574fe20e7061442c200b0822b22"));
    /// `TerminateService`.
    pub const TERMINATE_SERVICE: Permission =
        Permission(b256!("0x522bd88a11de1cdc6574394dde7a21ae488ff13e16e7408d0ea721dd8479dffc"));
    /// `DeleteDataSet`, which older releases of the service use.
    pub const DELETE_DATA_SET: Permission =
        Permission(b256!("0xb0988e9a1e5723860e0f59e0469113fb8a0ce9e83f8a1dd9109527eaad225b37"));
    /// The current ones: all but [`DELETE_DATA_SET`].
    pub const ALL: &[Permission] =
        &[CREATE_DATA_SET, ADD_PIECES, SCHEDULE_PIECE_REMOVALS, TERMINATE_SERVICE];
}

const NAMES: [(&str, Permission); 5] = [
    ("CreateDataSet", fwss::CREATE_DATA_SET),
    ("AddPieces", fwss::ADD_PIECES),
    ("SchedulePieceRemovals", fwss::SCHEDULE_PIECE_REMOVALS),
    ("TerminateService", fwss::TERMINATE_SERVICE),
    ("DeleteDataSet", fwss::DELETE_DATA_SET),
];

/// What the service's documentation calls two of them.
const ALIASES: [(&str, Permission); 2] =
    [("RemovePiece", fwss::SCHEDULE_PIECE_REMOVALS), ("TerminateDataSet", fwss::TERMINATE_SERVICE)];

impl Permission {
    /// To call one function of one contract: `keccak256(abi.encodePacked(target, selector))`.
    pub fn for_call(target: Address, selector: impl Into<Selector>) -> Self {
        Self(keccak256(target.concat_const::<4, 24>(selector.into())))
    }

    /// To sign messages of one EIP-712 type for one service alone:
    /// `keccak256(abi.encodePacked(service, typeHash))`.
    pub fn for_service<T: SolStruct>(service: Address) -> Self {
        Self(keccak256(service.concat_const::<32, 52>(Self::for_type::<T>().0)))
    }

    /// To sign messages of one EIP-712 type, for any service that has it: its type hash.
    pub fn for_type<T: SolStruct>() -> Self {
        Self(keccak256(T::eip712_encode_type().as_bytes()))
    }

    /// The standard spelling of a permission that is typed with an EIP-712 type or a function's
    /// signature. `None` for every other form. [`Preimage`] has its parts.
    pub fn preimage(text: &str) -> Option<String> {
        let preimage: Preimage = text.parse().ok()?;
        Some(preimage.to_string()).filter(|text| text.contains('('))
    }

    /// The permissions that have built-in names.
    pub fn known() -> impl Iterator<Item = Self> {
        NAMES.into_iter().map(|(_, permission)| permission)
    }

    /// Its name, if it is a known one.
    pub fn name(self) -> Option<&'static str> {
        let entry = NAMES.into_iter().find(|(_, known)| *known == self);
        entry.map(|(name, _)| name)
    }

    /// The text without its padding, unless it is too long to be a permission.
    pub(crate) fn within_limit(text: &str) -> Result<&str, ParseError> {
        let too_long = || format!("a permission has at most {MAX_TEXT_LENGTH} characters");
        let text = Some(trim(text)).filter(|text| text.len() <= MAX_TEXT_LENGTH);
        text.ok_or_else(|| ParseError::new(too_long()))
    }
}

pub(crate) fn hashes(permissions: &[Permission]) -> Vec<B256> {
    permissions.iter().map(|permission| permission.0).collect()
}

/// The name when there is one, else the hash.
impl fmt::Display for Permission {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.name() {
            Some(name) => f.pad(name),
            None => f.pad(&self.0.to_string()),
        }
    }
}

/// Reads a name in any case, a hash, `TARGET:function(types)`, `TARGET:0xSELECTOR`, an EIP-712
/// type such as `Vote(uint256 proposal,bool support)`, or such a type followed by `@SERVICE`.
impl FromStr for Permission {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let text = Self::within_limit(text)?;
        if text.contains([':', '(', '@']) {
            return text.parse().map(|preimage: Preimage| preimage.permission());
        }
        let digits = strip_0x(text);
        if digits != text || (digits.len() >= 8 && is_hex(digits)) {
            return parse_hash(digits);
        }
        parse_name(text)
    }
}

fn parse_hash(digits: &str) -> Result<Permission, ParseError> {
    if !is_hex(digits) {
        return Err(ParseError::new("a permission hash has only hex digits"));
    }
    digits.parse().map(Permission).map_err(|_| {
        let length = digits.len();
        ParseError::new(format!("a permission hash has 64 hex digits, not {length}"))
    })
}

fn parse_name(text: &str) -> Result<Permission, ParseError> {
    let letters = text.replace(['-', '_', ' '], "").to_lowercase();
    let letters = letters.strip_prefix("fwss").unwrap_or(&letters);
    let letters = letters.strip_suffix("permission").unwrap_or(letters);
    let mut names = NAMES.into_iter().chain(ALIASES);
    let entry = names.find(|(name, _)| name.eq_ignore_ascii_case(letters));
    entry.map(|(_, permission)| permission).ok_or_else(|| {
        ParseError::new(format!(
            "no permission is named \"{}\": the names are {}; or give a hash, \
             TARGET:function(types) or an EIP-712 type, with @SERVICE for one service alone",
            excerpt(text),
            NAMES.map(|(name, _)| name).join(", "),
        ))
    })
}
