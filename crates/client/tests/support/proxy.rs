//! A node with faults: it stands before a devnet, and a test decides on each request.

use std::{
    io::{self, BufRead, BufReader, Read, Write},
    net::{TcpListener, TcpStream},
    sync::{Arc, Mutex},
    thread,
};

use serde_json::{Value, json};

pub(crate) enum Action {
    Pass,
    /// The devnet gets these parameters instead.
    PassWith(Value),
    Answer(Value),
    Refuse(&'static str),
    Http(u16, &'static str),
    Hang,
    /// The devnet gets the request, and its answer is lost.
    PassAndHang,
}

/// Returns the proxy's URL. `decide` gets each method and its parameters.
pub(crate) fn start(
    node_url: &str,
    decide: impl FnMut(&str, &Value) -> Action + Send + 'static,
) -> String {
    let node = node_url.trim_start_matches("http://").trim_end_matches('/').to_owned();
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    let decide = Arc::new(Mutex::new(decide));
    thread::spawn(move || {
        for client in listener.incoming().flatten() {
            let (node, decide) = (node.clone(), decide.clone());
            thread::spawn(move || serve(client, &node, &decide));
        }
    });
    url
}

fn serve(
    mut client: TcpStream,
    node: &str,
    decide: &Mutex<impl FnMut(&str, &Value) -> Action>,
) -> io::Result<()> {
    let request: Value = serde_json::from_str(&read_body(&client)?)?;
    let action = decide.lock().unwrap()(request["method"].as_str().unwrap(), &request["params"]);
    let reply = |field: &str, value| {
        json!({ "jsonrpc": "2.0", "id": request["id"], field: value }).to_string()
    };
    let (status, body) = match action {
        Action::Pass => (200, forward(node, &request)?),
        Action::PassWith(params) => {
            let mut changed = request.clone();
            changed["params"] = params;
            (200, forward(node, &changed)?)
        }
        Action::Answer(result) => (200, reply("result", result)),
        Action::Refuse(message) => {
            (200, reply("error", json!({ "code": -32000, "message": message })))
        }
        Action::Http(status, body) => (status, body.to_owned()),
        Action::Hang => return client.read_to_end(&mut Vec::new()).map(drop),
        Action::PassAndHang => {
            forward(node, &request)?;
            return client.read_to_end(&mut Vec::new()).map(drop);
        }
    };
    write_message(&mut client, &format!("HTTP/1.1 {status} Status"), &body)
}

fn forward(node: &str, request: &Value) -> io::Result<String> {
    let mut stream = TcpStream::connect(node)?;
    write_message(&mut stream, &format!("POST / HTTP/1.1\r\nhost: {node}"), &request.to_string())?;
    read_body(&stream)
}

fn write_message(stream: &mut TcpStream, start: &str, body: &str) -> io::Result<()> {
    let headers = "content-type: application/json\r\nconnection: close";
    let message = format!("{start}\r\n{headers}\r\ncontent-length: {}\r\n\r\n{body}", body.len());
    stream.write_all(message.as_bytes())
}

fn read_body(stream: &TcpStream) -> io::Result<String> {
    let mut reader = BufReader::new(stream);
    let mut length = 0;
    for line in reader.by_ref().lines() {
        let line = line?.to_lowercase();
        if line.is_empty() {
            break;
        }
        if let Some(value) = line.strip_prefix("content-length: ") {
            length = value.parse().unwrap();
        }
    }
    io::read_to_string(reader.take(length))
}
