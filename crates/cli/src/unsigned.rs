//! Calls for a wallet that keeps its private key: as `cast send` lines, as JSON, and for a Safe.

use std::path::Path;

use alloy::primitives::{Address, keccak256};
use anyhow::{Result, ensure};
use jiff::Timestamp;
use serde_json::{Value, json};
use session_key_client::Call;

use crate::{
    input::file,
    output::{Report, ascii, note, wrap},
    sending::Sending,
    show::address_json,
};

pub(crate) struct Calls<'a> {
    pub(crate) chain_id: u64,
    pub(crate) from: Option<Address>,
    /// Each with what it does in words.
    pub(crate) calls: &'a [(String, Call)],
}

impl Calls<'_> {
    /// Standard output has the lines alone, so that a shell can run them.
    pub(crate) fn report(&self, sending: &Sending, device: Option<&str>) -> Report {
        let from = self.from.map_or("the key".to_owned(), |from| from.to_string());
        if self.calls.is_empty() {
            note("There is nothing to send");
        } else {
            note(&format!("Nothing was sent. Send from {from} on chain {}, to:", self.chain_id));
            self.calls.iter().for_each(|(what, _)| note(&wrap(&format!("  {what}"), 4)));
        }
        let lines = self.calls.iter().map(|(_, call)| self.cast_line(call, sending, device));
        let (lines, from) = (Vec::from_iter(lines), self.from.map(address_json));
        let json = json!({ "chainId": self.chain_id, "from": from, "calls": self.json(), "commands": lines });
        Report::new(lines.join("\n"), json)
    }

    /// Without the node's URL, which may hold an API key. cast reads `ETH_RPC_URL` too.
    fn cast_line(&self, call: &Call, sending: &Sending, device: Option<&str>) -> String {
        let words = [
            Some(format!("cast send {} {}", call.to, call.data)),
            (!call.value.is_zero()).then(|| format!("--value {}", call.value)),
            self.from.map(|from| format!("--from {from}")),
            Some(format!("--chain {}", self.chain_id)),
            sending.gas_limit.map(|gas| format!("--gas-limit {gas}")),
            sending.gas_price.map(|price| format!("--gas-price {price}")),
            device.map(str::to_owned),
        ];
        words.into_iter().flatten().collect::<Vec<_>>().join(" ")
    }

    fn json(&self) -> Value {
        let one = |Call { to, data, value }: &Call| json!({ "to": address_json(*to), "data": data, "value": value.to_string() });
        self.calls.iter().map(|(_, call)| one(call)).collect()
    }

    /// Writes the batch file that Safe's Transaction Builder imports.
    pub(crate) fn write_for_safe(&self, path: &Path) -> Result<()> {
        ensure!(!self.calls.is_empty(), "there is nothing to send");
        let description: Vec<&str> = self.calls.iter().map(|(what, _)| what.as_str()).collect();
        let mut batch = json!({
            "version": "1.0",
            "chainId": self.chain_id.to_string(),
            "createdAt": Timestamp::now().as_millisecond(),
            // The checksum is taken with no name, so that a batch can be renamed.
            "meta": {
                "name": null,
                "description": description.join("; "),
                "createdFromSafeAddress": self.from.map(address_json),
            },
            "transactions": self.json(),
        });
        batch["meta"]["checksum"] = json!(keccak256(checksum_form(&batch)));
        batch["meta"]["name"] = "Session keys".into();
        file::create(path, &ascii(&format!("{batch:#}")))?;
        note(&format!("Wrote {} for Safe's Transaction Builder", path.display()));
        if self.calls.len() > 2 {
            note(
                "warning: a Safe sends a batch as one transaction; if that is too large, split it",
            );
        }
        Ok(())
    }
}

/// The text that the Transaction Builder hashes: an object's sorted names, then their values.
fn checksum_form(value: &Value) -> String {
    match value {
        Value::Array(items) => {
            format!("[{}]", items.iter().map(checksum_form).collect::<Vec<_>>().join(","))
        }
        Value::Object(fields) => {
            let mut names: Vec<&String> = fields.keys().collect();
            names.sort();
            let values = names.iter().map(|name| checksum_form(&fields[*name]) + ",");
            format!("{{{}{}}}", json!(names), values.collect::<String>())
        }
        plain => plain.to_string(),
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    #[test]
    fn the_checksum_covers_sorted_names_and_then_their_values() {
        let batch = json!({ "meta": { "name": null }, "calls": [{ "to": "é" }, 7] });
        let form = r#"{["calls","meta"][{["to"]"é",},7],{["name"]null,},}"#;
        assert_eq!(super::checksum_form(&batch), form);
    }
}
