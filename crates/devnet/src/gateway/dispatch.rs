//! Decides on each call of a request, and carries that out.

use std::{collections::BTreeMap, slice, sync::Mutex, thread, time::Duration};

use alloy_primitives::Bytes;
use serde_json::{Value, json};

use super::{
    action::{Action, Reply},
    backend::{Backend, lock},
    chance::Chance,
    lag::View,
    node::{Answer, Node, failure, parse},
    reorganisation::Fork,
};

pub(super) type Script = Box<dyn FnMut(&str, &Value) -> Action + Send>;

/// Whoever needs both takes `chance` before the backend's node.
pub(super) struct Dispatcher {
    pub(super) script: Mutex<Script>,
    pub(super) callback: Mutex<Option<Node>>,
    /// The calls of each HTTP request so far.
    pub(super) requests: Mutex<Vec<Vec<Value>>>,
    pub(super) chance: Mutex<Chance>,
    pub(super) backend: Backend,
}

#[derive(Default)]
pub(super) struct Head {
    pub(super) status: Option<u16>,
    pub(super) headers: BTreeMap<String, String>,
}

/// How an HTTP request ends.
pub(super) enum Ending {
    Body(String),
    Hang,
    Drop,
}

impl Dispatcher {
    pub(super) fn new(node: Node) -> Self {
        Self {
            script: Mutex::new(Box::new(|_, _| Action::Pass)),
            callback: Mutex::default(),
            requests: Mutex::default(),
            chance: Mutex::default(),
            backend: Backend::new(node),
        }
    }

    pub(super) fn fork(&self) -> Answer<Fork> {
        let mut chance = lock(&self.chance);
        chance.last_fork = None;
        Fork::at_head(&self.backend.node_alone())
    }

    pub(super) fn reorganise(&self, fork: Fork, empty_blocks: u64) -> Answer<Vec<Bytes>> {
        let mut chance = lock(&self.chance);
        chance.last_fork = None;
        fork.undo(&self.backend.node_alone(), empty_blocks)
    }

    /// Answers one call or a batch. It sets `head` as the actions demand.
    pub(super) fn answer(&self, request: &Value, head: &mut Head) -> Result<Value, Ending> {
        let calls = request.as_array().map_or(slice::from_ref(request), Vec::as_slice);
        if calls.is_empty() {
            return Ok(response(request, Err(json!({ "code": -32600, "message": "empty batch" }))));
        }
        let number = {
            let mut requests = lock(&self.requests);
            requests.push(calls.to_vec());
            requests.len()
        };
        let mut first = Some(self.decide(number, &calls[0], Some(calls)));
        if calls.len() > self.backend.settings().max_batch {
            let error = json!({ "code": -32600, "message": "batch too large" });
            return Ok(json!([response(&calls[0], Err(error))]));
        }
        // After the first decision, since a callback may have changed the faults or the chain.
        let draw = lock(&self.chance).draw(calls, &self.backend).map_err(|error| {
            head.status = Some(502);
            Ending::Body(response(request, Err(error)).to_string())
        })?;
        let mut responses = Vec::new();
        for (call, by_chance) in calls.iter().zip(draw.actions) {
            let action = match first.take().unwrap_or_else(|| self.decide(number, call, None)) {
                Action::Pass => by_chance,
                scripted => scripted,
            };
            responses.push(response(call, self.act(action, call, draw.view, head)?));
        }
        Ok(if request.is_array() { responses.into() } else { responses.remove(0) })
    }

    /// A callback is told of the request's other `calls` along with its first.
    fn decide(&self, request: usize, call: &Value, calls: Option<&[Value]>) -> Action {
        let (method, params) = (call["method"].as_str().unwrap_or_default(), &call["params"]);
        let callback = lock(&self.callback).clone();
        if let Some(callback) = callback {
            let asked = json!([{ "request": request, "call": call, "calls": calls }]);
            let Ok(reply) = callback.call("decide", &asked) else { return Action::Drop };
            match parse(&reply) {
                Ok(None) => {}
                Ok(Some(reply)) => return Action::Reply(reply),
                Err(error) => return Action::Error(500, error),
            }
        }
        let by_rule = self.backend.settings().apply_rule(method);
        by_rule.unwrap_or_else(|| lock(&self.script)(method, params))
    }

    fn act(
        &self,
        action: Action,
        call: &Value,
        view: Option<View>,
        head: &mut Head,
    ) -> Result<Answer, Ending> {
        let (method, params) = (call["method"].as_str().unwrap_or_default(), &call["params"]);
        let ask = |params, view| self.backend.ask(method, params, view);
        let usual_view = || self.backend.set_view(method).or(view);
        let pass = || ask(params, usual_view());
        let mut then = |action| self.act(action, call, view, head);
        Ok(match action {
            Action::Pass => pass(),
            Action::PassWith(params) => ask(&params, usual_view()),
            Action::PassTwice => then(Action::Pass.after_passing())?,
            Action::PassAndHang => then(Action::Hang.after_passing())?,
            Action::PassThen(action) => {
                drop(pass());
                then(*action)?
            }
            Action::AlreadyKnown => pass().and(Err(failure("already known"))),
            Action::Delay(wait) => {
                thread::sleep(wait);
                pass()
            }
            Action::Edit(edit) => pass().map(|mut result| {
                edit(&mut result);
                result
            }),
            Action::At(block) => ask(params, Some(View::silent(block))),
            Action::Behind(blocks) => {
                let newest = self.backend.node().head();
                newest.and_then(|newest| {
                    ask(params, Some(View::silent(newest.saturating_sub(blocks))))
                })
            }
            Action::Answer(result) => Ok(result),
            Action::Refuse(message) => Err(failure(message)),
            Action::Error(status, error) => {
                head.status = head.status.max(Some(status));
                Err(error)
            }
            Action::Http(status, text) => {
                head.status = Some(status);
                return Err(Ending::Body(text.to_owned()));
            }
            Action::Hang => return Err(Ending::Hang),
            Action::Drop => return Err(Ending::Drop),
            Action::Reply(reply) => carry_out(reply, head, pass)?,
        })
    }
}

fn carry_out(reply: Reply, head: &mut Head, pass: impl Fn() -> Answer) -> Result<Answer, Ending> {
    thread::sleep(Duration::from_millis(reply.delay_ms));
    if reply.deliver {
        drop(pass());
    }
    head.status = reply.status.or(head.status);
    head.headers.extend(reply.headers);
    match reply {
        Reply { drop: true, .. } => Err(Ending::Drop),
        Reply { hang: true, .. } => Err(Ending::Hang),
        Reply { text: Some(text), .. } => Err(Ending::Body(text)),
        Reply { error: Some(error), .. } => Ok(Err(error)),
        Reply { result: Some(result), .. } => Ok(Ok(result)),
        _ => Ok(pass()),
    }
}

pub(super) fn response(call: &Value, answer: Answer) -> Value {
    match answer {
        Ok(result) => json!({ "jsonrpc": "2.0", "id": call["id"], "result": result }),
        Err(error) => json!({ "jsonrpc": "2.0", "id": call["id"], "error": error }),
    }
}
