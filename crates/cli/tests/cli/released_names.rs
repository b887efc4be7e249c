//! Every flag and JSON field of the earlier releases is still there.

use std::{collections::BTreeSet, fs};

use serde_json::Value;
use stylus_devnet::{Config, DEV_KEY, Server};

use crate::{support::*, user::User};

const RELEASES: [&str; 2] = ["release-1", "release-2"];
/// Fields whose text is a word that scripts compare with.
const KEYWORD_FIELDS: [&str; 2] = [".state", ".type"];

fn fixture(release: &str, name: &str) -> String {
    fs::read_to_string(format!("{ROOT}/tests/fixtures/{release}/{name}")).unwrap()
}

/// Each field's path, and unless it is null the path with its kind of value too.
fn fields(value: &Value, path: &str) -> BTreeSet<String> {
    let kind = match value {
        Value::Object(all) => {
            return all
                .iter()
                .flat_map(|(name, one)| fields(one, &format!("{path}.{name}")))
                .collect();
        }
        Value::Array(all) => {
            let inner = all.iter().flat_map(|one| fields(one, &format!("{path}[]")));
            return inner.chain([format!("{path}: list")]).collect();
        }
        Value::Null => return [path.to_owned()].into(),
        Value::String(word) if KEYWORD_FIELDS.iter().any(|name| path.ends_with(name)) => word,
        Value::String(_) => "text",
        Value::Number(_) => "number",
        Value::Bool(_) => "boolean",
    };
    [path.to_owned(), format!("{path}: {kind}")].into()
}

#[test]
fn every_command_still_has_its_flags() {
    let (user, released) =
        (User::offline(), RELEASES.map(|one| fixture(one, "flags.txt")).concat());
    assert_eq!(released.lines().count(), 18 + 20);
    for (command, flags) in released.lines().map(|line| line.split_once(": ").unwrap()) {
        let help = user.ok(&format!("{command} --help"));
        let options = help.lines().map(str::trim).filter(|line| line.starts_with('-'));
        let offered: Vec<&str> = options.flat_map(|line| line.split([' ', ',']).take(3)).collect();
        for flag in flags.split(' ') {
            assert!(offered.contains(&flag), "{command} {flag}");
        }
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_recorded_session_gives_the_same_exit_codes_and_every_json_field() {
    for release in RELEASES {
        let node = Server::start(Config::default()).await.unwrap();
        let chain = Gateway::start(&node.url());
        let user = User::offline().with("ETH_RPC_URL", node.url()).with("PRIVATE_KEY", DEV_KEY);
        let user = user.with("SESSION_KEY_REGISTRY", owner().address().create(0));
        user.write("app.key", fixture("release-1", "app.key"));
        let session = fixture(release, "output.jsonl");
        assert!(session.lines().count() > 20);
        for step in session.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()) {
            if let Some(method) = step["rpc"].as_str() {
                chain.truth(method, step["params"].clone());
                chain.mine(1);
                continue;
            }
            let command = step["run"].as_str().unwrap();
            let run = user.run(&format!("{command} --json"));
            assert_eq!(run.code, step["exit"], "{release}, {command}: {run:?}");
            let today = fields(&serde_json::from_str(&run.out).unwrap(), "");
            let lost = &fields(&step["json"], "") - &today;
            assert!(lost.is_empty(), "{release}, {command} has lost {lost:?}");
        }
    }
}
