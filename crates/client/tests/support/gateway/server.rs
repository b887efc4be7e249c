//! Carries out the script's or chance's action on each call.

use std::{io, net::TcpStream, slice, sync::Mutex, thread};

use serde_json::{Value, json};

use super::{
    action::Action,
    backend::Backend,
    chance::Chance,
    http::{Answer, Connection, failure},
    lag::View,
    nitro,
};

const MAX_BATCH: usize = 1_000;

type Script = Box<dyn FnMut(&str, &Value) -> Action + Send>;

pub(super) struct Shared {
    pub(super) script: Mutex<Script>,
    /// The calls of each HTTP request.
    pub(super) trips: Mutex<Vec<Vec<Value>>>,
    pub(super) chance: Mutex<Chance>,
    pub(super) backend: Mutex<Backend>,
}

/// The end of an HTTP request that gets no JSON-RPC answer.
enum Cut {
    Text(u16, &'static str),
    Hang,
    Drop,
}

impl Shared {
    pub(super) fn serve(&self, client: TcpStream) -> io::Result<()> {
        let mut client = Connection::new(client)?;
        loop {
            let (status, body) = match self.trip(&client.read()?) {
                Ok((status, body)) => (status, body.to_string()),
                Err(Cut::Text(status, body)) => (status, body.to_owned()),
                Err(Cut::Hang) => return client.wait_until_closed(),
                Err(Cut::Drop) => return Ok(()),
            };
            client.write(&format!("HTTP/1.1 {status} Status"), &body)?;
        }
    }

    fn trip(&self, request: &Value) -> Result<(u16, Value), Cut> {
        let calls = request.as_array().map_or(slice::from_ref(request), Vec::as_slice);
        self.trips.lock().unwrap().push(calls.to_vec());
        if calls.len() > MAX_BATCH {
            return Ok((200, json!([reply(&calls[0], Err(nitro::error("a batch of 1,001")))])));
        }
        let luck = self.chance.lock().unwrap().draw(calls, &mut self.backend.lock().unwrap());
        let (mut status, mut replies) = (200, Vec::new());
        for (call, by_chance) in calls.iter().zip(luck.actions) {
            let (method, params) = (call["method"].as_str().unwrap(), &call["params"]);
            let action = match self.script.lock().unwrap()(method, params) {
                Action::Pass => by_chance,
                scripted => scripted,
            };
            let answer = self.act(action, method, params, luck.view, &mut status)?;
            replies.push(reply(call, answer));
        }
        Ok((status, if request.is_array() { replies.into() } else { replies.remove(0) }))
    }

    fn act(
        &self,
        action: Action,
        method: &str,
        params: &Value,
        view: Option<View>,
        status: &mut u16,
    ) -> Result<Answer, Cut> {
        let ask = |params, view| self.backend.lock().unwrap().ask(method, params, view);
        let pass = || ask(params, view);
        let pass_and_forget = || drop(pass());
        Ok(match action {
            Action::Pass => pass(),
            Action::PassWith(params) => ask(&params, view),
            Action::PassTwice => {
                pass_and_forget();
                pass()
            }
            Action::PassThen(action) => {
                pass_and_forget();
                return self.act(*action, method, params, view, status);
            }
            Action::PassAndHang => {
                pass_and_forget();
                return Err(Cut::Hang);
            }
            Action::Delay(wait) => {
                thread::sleep(wait);
                pass()
            }
            Action::Edit(edit) => pass().map(|mut result| {
                edit(&mut result);
                result
            }),
            Action::At(head) => ask(params, Some(View::silent(head))),
            Action::Behind(blocks) => {
                let head = self.backend.lock().unwrap().node.head();
                ask(params, Some(View::silent(head.saturating_sub(blocks))))
            }
            Action::Answer(result) => Ok(result),
            Action::Refuse(message) => Err(failure(message)),
            Action::Error(code, error) => {
                *status = code.max(*status);
                Err(error)
            }
            Action::Http(status, body) => return Err(Cut::Text(status, body)),
            Action::Hang => return Err(Cut::Hang),
            Action::Drop => return Err(Cut::Drop),
        })
    }
}

fn reply(call: &Value, answer: Answer) -> Value {
    match answer {
        Ok(result) => json!({ "jsonrpc": "2.0", "id": call["id"], "result": result }),
        Err(error) => json!({ "jsonrpc": "2.0", "id": call["id"], "error": error }),
    }
}
