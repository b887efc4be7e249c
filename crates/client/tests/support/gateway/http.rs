//! As little HTTP as JSON-RPC needs. A library would not let a test drop a connection.

use std::{
    io::{self, BufRead, BufReader, Read, Write},
    net::TcpStream,
};

use serde_json::{Value, json};

pub(super) struct Connection(BufReader<TcpStream>);

impl Connection {
    pub(super) fn new(stream: TcpStream) -> io::Result<Self> {
        stream.set_nodelay(true)?;
        Ok(Self(BufReader::new(stream)))
    }

    pub(super) fn read(&mut self) -> io::Result<Value> {
        let mut length = 0;
        for line in self.0.by_ref().lines() {
            let line = line?.to_lowercase();
            if line.is_empty() {
                break;
            }
            if let Some(value) = line.strip_prefix("content-length: ") {
                length = value.parse().unwrap();
            }
        }
        Ok(serde_json::from_str(&io::read_to_string(self.0.by_ref().take(length))?)?)
    }

    pub(super) fn write(&mut self, start: &str, body: &str) -> io::Result<()> {
        let headers = format!("content-type: application/json\r\ncontent-length: {}", body.len());
        self.0.get_mut().write_all(format!("{start}\r\n{headers}\r\n\r\n{body}").as_bytes())
    }

    pub(super) fn wait_until_closed(&mut self) -> io::Result<()> {
        io::copy(&mut self.0, &mut io::sink()).map(drop)
    }
}

/// A call's result, or its JSON-RPC error object.
pub(super) type Answer = Result<Value, Value>;

/// The devnet.
pub(super) struct Node {
    host: String,
    connection: Option<Connection>,
}

impl Node {
    pub(super) fn new(url: &str) -> Self {
        let host = url.trim_start_matches("http://").trim_end_matches('/').to_owned();
        Self { host, connection: None }
    }

    pub(super) fn call(&mut self, method: &str, params: &Value) -> Answer {
        let request = json!({ "jsonrpc": "2.0", "id": 0, "method": method, "params": params });
        // The devnet may have closed a connection that was idle.
        let reply = self.exchange(&request).or_else(|_| self.exchange(&request));
        let mut reply = reply.map_err(|error| failure(&format!("no devnet: {error}")))?;
        match reply["error"].take() {
            Value::Null => Ok(reply["result"].take()),
            error => Err(error),
        }
    }

    /// For a call that must succeed.
    pub(super) fn result(&mut self, method: &str, params: Value) -> Value {
        self.call(method, &params).unwrap_or_else(|error| panic!("{method}: {error}"))
    }

    pub(super) fn head(&mut self) -> u64 {
        quantity(&self.result("eth_blockNumber", json!([]))).unwrap()
    }

    /// The time of the next block.
    pub(super) fn clock(&mut self) -> u64 {
        // TIMESTAMP, MSTORE at 0, RETURN from 24 to 32.
        let call = json!([{ "input": "0x4260005260086018f3" }, "pending"]);
        quantity(&self.result("eth_call", call)).unwrap()
    }

    fn exchange(&mut self, request: &Value) -> io::Result<Value> {
        let mut connection = match self.connection.take() {
            Some(connection) => connection,
            None => Connection::new(TcpStream::connect(&self.host)?)?,
        };
        let start = format!("POST / HTTP/1.1\r\nhost: {}", self.host);
        connection.write(&start, &request.to_string())?;
        self.connection.insert(connection).read().inspect_err(|_| self.connection = None)
    }
}

pub(super) fn failure(message: &str) -> Value {
    json!({ "code": -32000, "message": message })
}

pub(super) fn quantity(value: &Value) -> Option<u64> {
    u64::from_str_radix(value.as_str()?.strip_prefix("0x")?, 16).ok()
}

pub(super) fn hex(number: u64) -> Value {
    format!("{number:#x}").into()
}
