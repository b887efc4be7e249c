//! How one event looks.

use serde_json::Value;
use session_key_client::{Event, Expiry, TimedEvent, Update};

use crate::{
    output::{COLUMNS, Report, wrap},
    show,
};

/// Deeper than the key's line, so that no origin can pass for an event.
const CONTINUATION: usize = 4;

/// Two addresses leave no room in a line, so the wallet has one and the key the next.
pub(super) fn text(timed: &TimedEvent, now: u64) -> String {
    described(timed, &show::change(&timed.event.change, now))
}

fn described(TimedEvent { event, timestamp, .. }: &TimedEvent, change: &str) -> String {
    let Event { block, identity, signer, .. } = event;
    let whole = format!("  key {signer}: {change}");
    let lines = match whole.split_once("; ") {
        Some((what, rest)) if whole.chars().count() > COLUMNS => {
            vec![format!("{what};"), format!("{:CONTINUATION$}{rest}", "")]
        }
        _ => vec![whole],
    };
    let lines = Vec::from_iter(lines.iter().map(|line| wrap(line, CONTINUATION))).join("\n");
    format!("Block {block}, {}, wallet {identity}\n{lines}", Expiry::at(*timestamp))
}

pub(super) fn json(timed: &TimedEvent) -> Value {
    let mut json = show::event_json(&timed.event);
    json["timestamp"] = timed.timestamp.into();
    json
}

/// An undone event has a type of its own, so that no script takes it for the event again.
pub(super) fn of_update(update: &Update, now: u64) -> Report {
    match update {
        Update::New(timed) => Report::new(text(timed, now), json(timed)),
        Update::Undone(timed) => {
            let hash = timed.event.transaction;
            let text = described(timed, &format!("undone by a reorganisation; transaction {hash}"));
            let mut notice = json(timed);
            if let Some(fields) = notice.as_object_mut() {
                let of_the_change = ["permissions", "expiry", "origin", "originHex"];
                fields.retain(|name, _| !of_the_change.contains(&name.as_str()));
            }
            (notice["type"], notice["undone"]) = ("undone".into(), json(timed));
            Report::new(text, notice)
        }
    }
}

pub(super) fn time_of(update: &Update) -> u64 {
    let (Update::New(timed) | Update::Undone(timed)) = update;
    timed.timestamp
}
