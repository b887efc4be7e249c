//! How one event looks.

use alloy::primitives::{Address, B256};
use serde_json::{Value, json};
use session_key_client::{Activity, Change, Event, Expiry, Permission, TimedEvent, Update};

use crate::{
    output::{COLUMNS, Report, wrap},
    show,
};

pub(super) type Entry = TimedEvent<Activity>;

/// Deeper than the key's line, so that no origin can pass for an event.
const CONTINUATION: usize = 4;

/// Two addresses leave no room in a line, so the wallet has one and the key the next.
pub(super) fn text(entry: &Entry, now: u64) -> String {
    match &entry.event {
        Activity::Key(event) => described(entry, &show::change(&event.change, now)),
        Activity::Cancellation(_) => described(entry, "cancelled its unsent signed logins"),
    }
}

fn described(entry: &Entry, change: &str) -> String {
    let whole = match &entry.event {
        Activity::Key(event) => format!("  key {}: {change}", event.signer),
        Activity::Cancellation(_) => format!("  for all keys: {change}"),
    };
    let lines = match whole.split_once("; ") {
        Some((what, rest)) if whole.chars().count() > COLUMNS => {
            vec![format!("{what};"), format!("{:CONTINUATION$}{rest}", "")]
        }
        _ => vec![whole],
    };
    let lines = Vec::from_iter(lines.iter().map(|line| wrap(line, CONTINUATION))).join("\n");
    let (block, _, identity) = source(entry);
    format!("Block {block}, {}, wallet {identity}\n{lines}", Expiry::at(entry.timestamp))
}

/// Its block, transaction and wallet.
fn source(entry: &Entry) -> (u64, B256, Address) {
    match &entry.event {
        Activity::Key(one) => (one.block, one.transaction, one.identity),
        Activity::Cancellation(one) => (one.block, one.transaction, one.identity),
    }
}

pub(super) fn json(entry: &Entry) -> Value {
    let mut json = match &entry.event {
        Activity::Key(event) => show::event_json(event),
        Activity::Cancellation(cancellation) => json!({
            "block": cancellation.block,
            "transaction": cancellation.transaction,
            "logIndex": cancellation.log_index,
            "identity": show::address_json(cancellation.identity),
            "type": "signed-logins-cancelled",
        }),
    };
    json["timestamp"] = entry.timestamp.into();
    json
}

/// An undone event has a type of its own, so that no script takes it for the event again.
pub(super) fn of_update(update: &Update<Activity>, now: u64) -> Report {
    match update {
        Update::New(entry) => Report::new(text(entry, now), json(entry)),
        Update::Undone(entry) => {
            let (_, hash, _) = source(entry);
            let text = described(entry, &format!("undone by a reorganisation; transaction {hash}"));
            let mut notice = json(entry);
            if let Some(fields) = notice.as_object_mut() {
                let of_the_change = ["permissions", "expiry", "origin", "originHex"];
                fields.retain(|name, _| !of_the_change.contains(&name.as_str()));
            }
            (notice["type"], notice["undone"]) = ("undone".into(), json(entry));
            Report::new(text, notice)
        }
    }
}

pub(super) fn of(update: &Update<Activity>) -> &Entry {
    let (Update::New(entry) | Update::Undone(entry)) = update;
    entry
}

pub(super) fn permissions(entry: &Entry) -> impl Iterator<Item = Permission> {
    let named = match &entry.event {
        Activity::Key(Event {
            change: Change::Granted { permissions, .. } | Change::Revoked { permissions, .. },
            ..
        }) => &permissions[..],
        _ => &[],
    };
    named.iter().copied()
}
