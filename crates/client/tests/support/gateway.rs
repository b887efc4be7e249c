//! Shorthands for the devnet's faulty gateway.

use serde_json::Value;
pub(crate) use stylus_devnet::gateway::*;

/// Starts a gateway with a script, and returns its URL.
pub(crate) fn start(
    node_url: &str,
    decide: impl FnMut(&str, &Value) -> Action + Send + 'static,
) -> String {
    let gateway = Gateway::start(node_url);
    gateway.script(decide);
    gateway.url
}

pub(crate) trait Recorded {
    /// The error that Nitro gave in the first situation of `tests/fixtures/nitro.json` that
    /// begins with these words.
    fn nitro(situation: &str) -> Action {
        let record = include_str!("../../../../tests/fixtures/nitro.json");
        let record: Value = serde_json::from_str(record).unwrap();
        let fits = |entry: &&Value| entry["situation"].as_str().unwrap().starts_with(situation);
        let entry = record["errors"].as_array().unwrap().iter().find(fits).expect(situation);
        Action::Error(200, entry["error"].clone())
    }
}

impl Recorded for Action {}

pub(crate) mod nitro {
    pub(crate) use stylus_devnet::gateway::nitro::*;

    pub(crate) fn config() -> stylus_devnet::Config {
        stylus_devnet::Config::default()
    }
}
