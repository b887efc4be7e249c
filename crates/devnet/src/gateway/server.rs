//! The gateway's HTTP side.

use std::{
    error::Error,
    io,
    net::{Ipv4Addr, SocketAddr},
    sync::Arc,
    time::Duration,
};

use http_body_util::{BodyExt, Full, Limited};
use hyper::{
    Method, Request, Response,
    body::{Bytes, Incoming},
    header::{self, HeaderName},
    server::conn::http1,
    service::service_fn,
};
use hyper_util::rt::TokioIo;
use serde_json::{Value, json};
use tokio::{net::TcpListener, task};

use super::{
    control,
    dispatch::{Dispatcher, Ending, Head, response},
    node::RUNTIME,
};

/// Room for a callback to forward the largest request that the devnet takes.
const MAX_REQUEST_BYTES: usize = 6 << 20;
const CORS_HEADERS: [HeaderName; 3] = [
    header::ACCESS_CONTROL_ALLOW_ORIGIN,
    header::ACCESS_CONTROL_ALLOW_HEADERS,
    header::ACCESS_CONTROL_EXPOSE_HEADERS,
];

/// Serves on 127.0.0.1 until the process ends.
pub(super) fn listen(dispatcher: Arc<Dispatcher>, port: u16) -> io::Result<SocketAddr> {
    let _runtime = RUNTIME.enter();
    let socket = tokio::net::TcpSocket::new_v4()?;
    socket.set_reuseaddr(cfg!(unix))?;
    socket.set_nodelay(true)?;
    socket.bind((Ipv4Addr::LOCALHOST, port).into())?;
    let listener = socket.listen(4_096)?;
    let address = listener.local_addr()?;
    RUNTIME.spawn(accept(listener, dispatcher));
    Ok(address)
}

async fn accept(listener: TcpListener, dispatcher: Arc<Dispatcher>) {
    loop {
        let Ok((stream, _)) = listener.accept().await else {
            // Out of file descriptors, most likely.
            tokio::time::sleep(Duration::from_millis(50)).await;
            continue;
        };
        let dispatcher = dispatcher.clone();
        let service = service_fn(move |request| serve(dispatcher.clone(), request));
        tokio::spawn(http1::Builder::new().serve_connection(TokioIo::new(stream), service));
    }
}

/// On an error, hyper closes the connection with no response.
async fn serve(
    dispatcher: Arc<Dispatcher>,
    request: Request<Incoming>,
) -> Result<Response<Full<Bytes>>, Box<dyn Error + Send + Sync>> {
    let is_post = request.method() == Method::POST;
    let body = Limited::new(request.into_body(), MAX_REQUEST_BYTES).collect().await;
    let (head, ending) = match body.map(|body| body.to_bytes()) {
        Ok(_) if !is_post => (Head::default(), Ending::Body(String::new())),
        Ok(body) => {
            let dispatcher = dispatcher.clone();
            task::spawn_blocking(move || answer(&dispatcher, &body)).await?
        }
        Err(error) => {
            (Head { status: Some(413), ..Head::default() }, Ending::Body(error.to_string()))
        }
    };
    let body = match ending {
        Ending::Body(body) => body,
        Ending::Hang => std::future::pending().await,
        Ending::Drop => return Err("dropped on purpose".into()),
    };
    let mut response = Response::builder().status(head.status.unwrap_or(200));
    if !head.headers.keys().any(|name| name.eq_ignore_ascii_case("content-type")) {
        let kind = if body.starts_with(['{', '[']) { "application/json" } else { "text/plain" };
        response = response.header(header::CONTENT_TYPE, kind);
    }
    for (name, value) in head.headers {
        response = response.header(name, value);
    }
    if dispatcher.backend.settings().cors {
        response = CORS_HEADERS.iter().fold(response, |response, name| response.header(name, "*"));
    }
    Ok(response.body(body.into())?)
}

fn answer(dispatcher: &Dispatcher, body: &[u8]) -> (Head, Ending) {
    let mut head = Head::default();
    let answered = match serde_json::from_slice(body) {
        Ok(request) => match control::answer(dispatcher, &request) {
            Some(answer) => Ok(response(&request, answer)),
            None => dispatcher.answer(&request, &mut head),
        },
        Err(error) => {
            let error = json!({ "code": -32700, "message": format!("parse error: {error}") });
            Ok(response(&Value::Null, Err(error)))
        }
    };
    (head, answered.map_or_else(|ending| ending, |json| Ending::Body(json.to_string())))
}
