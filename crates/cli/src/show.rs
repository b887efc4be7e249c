//! How times, permissions, events and transactions look, as text and as JSON.

use alloy::primitives::{Address, U256, utils::format_units};
use clap::builder::styling::AnsiColor;
use serde_json::{Value, json};
use session_key_client::{Change, Event, Expiry, Grant, Origin, Permission, Preimage, Receipt};
use unicode_width::UnicodeWidthChar;

use crate::{names, output::wrap};

const UNITS: [(u64, &str); 5] =
    [(365 * 86_400, "y"), (86_400, "d"), (3_600, "h"), (60, "m"), (1, "s")];
/// Beyond this, saying how far off a time is helps nobody.
const FAR_SECONDS: u64 = 1_000 * UNITS[0].0;
const ORIGIN_COLUMNS: usize = 64;

/// The two largest units, such as `2d 3h`.
pub(crate) fn duration(seconds: u64) -> String {
    let mut rest = seconds;
    let parts = UNITS.into_iter().skip_while(|(size, _)| *size > seconds.max(1)).take(2);
    let parts = parts.filter_map(|(size, unit)| {
        let count = rest / size;
        rest %= size;
        (count > 0 || seconds == 0).then(|| format!("{count}{unit}"))
    });
    parts.collect::<Vec<_>>().join(" ")
}

/// Absolute and relative, such as `2030-01-02 15:04:05 UTC (in 2d 3h)`.
pub(crate) fn time(time: Expiry, now: u64) -> String {
    let seconds: u64 = time.0.saturating_to();
    match seconds.abs_diff(now) {
        distance if time.0 == U256::ZERO || distance > FAR_SECONDS => time.to_string(),
        0 => format!("{time} (now)"),
        distance if seconds > now => format!("{time} (in {})", duration(distance)),
        distance => format!("{time} ({} ago)", duration(distance)),
    }
}

pub(crate) fn permissions(permissions: &[Permission]) -> String {
    let labels: Vec<String> = permissions.iter().copied().map(names::label).collect();
    if labels.is_empty() { "nothing".to_owned() } else { labels.join(", ") }
}

pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

pub(crate) fn permission_json(permission: &Permission) -> Value {
    let (name, proven) = (names::name(*permission), names::proven(*permission));
    let name = name.or_else(|| names::message_name(proven.as_ref()?));
    let mut json = json!({ "hash": permission.0, "name": name });
    match &proven {
        None => return json,
        Some(Preimage::ServiceMessage { service, .. }) => json["service"] = address_json(*service),
        Some(Preimage::Function { target, selector, .. }) => {
            (json["target"], json["selector"]) = (address_json(*target), json!(selector));
        }
        Some(_) => {}
    }
    json["preimage"] = proven.as_ref().map(Preimage::to_string).into();
    json
}

/// With its checksum, which alloy's own JSON lacks.
pub(crate) fn address_json(address: Address) -> Value {
    address.to_string().into()
}

fn state(expiry: Expiry, now: u64) -> &'static str {
    match expiry {
        Expiry::NONE => "not-granted",
        _ if expiry.is_valid_at(now) => "valid",
        _ => "expired",
    }
}

pub(crate) fn coloured_state(expiry: Expiry, now: u64) -> String {
    let colour = if expiry.is_valid_at(now) { AnsiColor::Green } else { AnsiColor::Red };
    let style = colour.on_default();
    format!("{style}{}{style:#}", state(expiry, now).replace('-', " "))
}

/// The permission, its state and its expiry.
pub(crate) fn grant_row(grant: &Grant, now: u64) -> [String; 3] {
    let expiry = match grant.expiry {
        Expiry::NONE => "never granted, or revoked".to_owned(),
        expiry => time(expiry, now),
    };
    [names::label(grant.permission), coloured_state(grant.expiry, now), expiry]
}

pub(crate) fn key_json(key: Address, grants: &[Grant], now: u64) -> Value {
    let mut json = json!({ "key": address_json(key) });
    json["permissions"] = grants.iter().map(|grant| grant_json(grant, now)).collect();
    json
}

fn grant_json(grant: &Grant, now: u64) -> Value {
    let mut json = permission_json(&grant.permission);
    json["expiry"] = grant.expiry.0.to_string().into();
    json["state"] = state(grant.expiry, now).into();
    json
}

/// Cut when it is very long. JSON has the whole of it.
pub(crate) fn origin(origin: &Origin) -> String {
    let text = origin.to_string();
    let mut columns = 0;
    let past_the_end = text.char_indices().enumerate().find(|(count, (_, character))| {
        columns += character.width().unwrap_or(0);
        // Accents take no column, however many are piled up.
        columns > ORIGIN_COLUMNS || *count > 4 * ORIGIN_COLUMNS
    });
    match past_the_end {
        Some((_, (end, _))) => format!("{}... ({} bytes)", &text[..end], origin.0.len()),
        None => text,
    }
}

pub(crate) fn origin_text(text: &str) -> String {
    origin(&Origin(text.as_bytes().to_vec().into()))
}

/// Exact, such as `0.0125 ETH`.
pub(crate) fn ether(wei: U256) -> String {
    amount(wei, "ether", "ETH")
}

pub(crate) fn gwei(wei: u128) -> String {
    amount(U256::from(wei), "gwei", "gwei")
}

fn amount(wei: U256, unit: &str, symbol: &str) -> String {
    match format_units(wei, unit) {
        Ok(text) => format!("{} {symbol}", text.trim_end_matches('0').trim_end_matches('.')),
        Err(_) => format!("{wei} wei"),
    }
}

/// What an event did. The origin comes last, so that it can't pass for a part of the rest.
pub(crate) fn change(change: &Change, now: u64) -> String {
    match change {
        Change::Granted { permissions: list, expiry, origin } => {
            format!(
                "granted {}; expires {}; origin: {}",
                permissions(list),
                time(*expiry, now),
                self::origin(origin)
            )
        }
        Change::Revoked { permissions: list, origin } => {
            format!("revoked {}; origin: {}", permissions(list), self::origin(origin))
        }
        Change::KeyRevoked => "holds nothing now".to_owned(),
    }
}

pub(crate) fn event_json(event: &Event) -> Value {
    let mut json = json!({
        "block": event.block,
        "transaction": event.transaction,
        "logIndex": event.log_index,
        "identity": address_json(event.identity),
        "key": address_json(event.signer),
        "type": "key-revoked",
    });
    let (kind, permissions, expiry, origin) = match &event.change {
        Change::Granted { permissions, expiry, origin } => {
            ("granted", permissions, *expiry, origin)
        }
        Change::Revoked { permissions, origin } => ("revoked", permissions, Expiry::NONE, origin),
        Change::KeyRevoked => return json,
    };
    json["type"] = kind.into();
    json["permissions"] = permissions.iter().map(permission_json).collect();
    json["expiry"] = expiry.0.to_string().into();
    json["origin"] = origin.to_string().into();
    json["originHex"] = origin.0.to_string().into();
    json
}

pub(crate) fn receipt(receipt: &Receipt) -> String {
    let Receipt { hash, block, gas_used, .. } = receipt;
    wrap(&format!("Transaction {hash}: block {block}, {gas_used} gas"), 2)
}

/// What every command that sends prints as JSON.
pub(crate) fn receipts_json(receipts: &[Receipt]) -> Value {
    let transactions = receipts.iter().map(|receipt| {
        let events: Value = receipt.events.iter().map(event_json).collect();
        json!({ "hash": receipt.hash, "block": receipt.block, "gasUsed": receipt.gas_used, "events": events })
    });
    json!({ "transactions": transactions.collect::<Value>() })
}
