//! How a gateway behaves until it is told otherwise.

use serde::Deserialize;

use super::action::{Action, Reply};

/// Nitro's limit.
const MAX_BATCH: usize = 1_000;

/// The fields are those of `gateway_configure`.
#[derive(Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
pub(super) struct Settings {
    pub(super) l1_gas_per_byte: u64,
    /// Calls reach a node that has no block after this one.
    pub(super) head: Option<u64>,
    /// The methods that `head` holds for; all of them if none is named.
    pub(super) lagging_methods: Vec<String>,
    pub(super) max_log_range: Option<u64>,
    pub(super) max_batch: usize,
    pub(super) cors: bool,
    rules: Vec<Rule>,
    /// A port and not a URL, so that whoever steers the gateway can't aim it at another machine.
    pub(super) callback_port: Option<u16>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Rule {
    method: Option<String>,
    times: Option<u64>,
    reply: Reply,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            l1_gas_per_byte: 0,
            head: None,
            lagging_methods: Vec::new(),
            max_log_range: None,
            max_batch: MAX_BATCH,
            cors: true,
            rules: Vec::new(),
            callback_port: None,
        }
    }
}

impl Settings {
    pub(super) fn head_for(&self, method: &str) -> Option<u64> {
        let methods = &self.lagging_methods;
        self.head.filter(|_| methods.is_empty() || methods.iter().any(|named| named == method))
    }

    /// Uses the first rule that fits the call and is not used up.
    pub(super) fn apply_rule(&mut self, method: &str) -> Option<Action> {
        let rule = self.rules.iter_mut().find(|rule| {
            rule.times != Some(0) && rule.method.as_ref().is_none_or(|named| named == method)
        })?;
        rule.times = rule.times.map(|times| times - 1);
        Some(Action::Reply(rule.reply.clone()))
    }
}
