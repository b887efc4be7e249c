//! The `gateway_` methods, by which other languages steer it. `help.txt` describes them.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::{Value, json};

use super::{
    backend::lock,
    chance::Faults,
    dispatch::Dispatcher,
    lag::View,
    node::{Answer, Node, parse},
    settings::Settings,
};

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
struct Forwarded {
    method: String,
    #[serde(default)]
    params: Value,
    head: Option<u64>,
    #[serde(default)]
    refuse_missing_logs: bool,
}

/// `None` for a call that is not the gateway's own.
pub(super) fn answer(dispatcher: &Dispatcher, call: &Value) -> Option<Answer> {
    let name = call["method"].as_str()?.strip_prefix("gateway_")?;
    Some(run(dispatcher, name, &call["params"]))
}

fn run(dispatcher: &Dispatcher, name: &str, params: &Value) -> Answer {
    let backend = &dispatcher.backend;
    match name {
        "configure" => {
            let settings: Settings = parse(&params[0])?;
            let url = settings.callback_port.map(|port| format!("http://127.0.0.1:{port}"));
            *lock(&dispatcher.callback) = url.and_then(|url| Node::new(&url));
            *backend.settings() = settings;
        }
        "setFaults" => lock(&dispatcher.chance).set(checked(parse(&params[0])?)?),
        "forget" => lock(&dispatcher.requests).clear(),
        "forward" => {
            let Forwarded { method, params, head, refuse_missing_logs } = parse(&params[0])?;
            let view = head.map(|head| View { head, refuses_missing_logs: refuse_missing_logs });
            return backend.ask(&method, &params, view.or(backend.set_view(&method)));
        }
        "fork" => return Ok(json!(dispatcher.fork()?)),
        "reorganise" => {
            let (fork, empty_blocks) = (parse(&params[0])?, parse::<Option<u64>>(&params[1])?);
            return Ok(json!(dispatcher.reorganise(fork, empty_blocks.unwrap_or(1))?));
        }
        "stats" => return stats(dispatcher),
        _ => {
            let message = format!("no method gateway_{name}: see stylus-devnet gateway --help");
            return Err(json!({ "code": -32601, "message": message }));
        }
    }
    Ok(Value::Null)
}

fn checked(faults: Faults) -> Answer<Faults> {
    let chances = [faults.refusals, faults.double_deliveries, faults.lag, faults.reorganisations];
    let message = if chances.iter().any(|&percent| percent > 100) {
        "a chance is a percentage, from 0 to 100"
    } else if faults.lag > 0 && faults.lag_requests == 0 && faults.lag_blocks == 0 {
        "`lag` needs `lagRequests` or `lagBlocks`, to say how far behind the node is"
    } else {
        return Ok(faults);
    };
    Err(json!({ "code": -32602, "message": message }))
}

fn stats(dispatcher: &Dispatcher) -> Answer {
    let chance = lock(&dispatcher.chance);
    let oldest_head = chance.oldest_head(&dispatcher.backend)?;
    let (requests, mut calls) = (lock(&dispatcher.requests), BTreeMap::<&str, usize>::new());
    for call in requests.iter().flatten() {
        *calls.entry(call["method"].as_str().unwrap_or_default()).or_default() += 1;
    }
    let (requests, faults) = (requests.len(), chance.tally);
    Ok(json!({ "requests": requests, "calls": calls, "faults": faults, "oldestHead": oldest_head }))
}
