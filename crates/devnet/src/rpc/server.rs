//! Starts and stops the server.

use std::{
    io,
    net::{Ipv4Addr, SocketAddr},
};

use jsonrpsee::{
    RpcModule,
    server::{BatchRequestConfig, ServerConfig, middleware::rpc::RpcServiceBuilder},
    types::ErrorObjectOwned,
};
use tokio::runtime::{self, Runtime};
use tower::ServiceBuilder;
use tower_http::cors::CorsLayer;

use super::{
    args, methods,
    node::Node,
    subscriptions,
    transport::{self, HexIds, MAX_REQUEST_BYTES, NoSubscriptionsOverHttp},
};
use crate::config::Config;

const MAX_RESPONSE_BYTES: u32 = 128 << 20;
const MAX_BATCH: u32 = 1_000;
const MAX_CONNECTIONS: u32 = 4_096;

/// A new chain, served over HTTP and WebSocket on 127.0.0.1 until this is dropped.
///
/// It has threads of its own, so it answers even while the task that started it blocks.
#[derive(Debug)]
pub struct Server {
    address: SocketAddr,
    runtime: Option<Runtime>,
}

impl Server {
    /// Starts a server, which is ready when this returns.
    ///
    /// # Errors
    ///
    /// When the port can't be bound.
    pub async fn start(config: Config) -> io::Result<Self> {
        let runtime =
            runtime::Builder::new_multi_thread().worker_threads(2).enable_all().build()?;
        let address = SocketAddr::from((Ipv4Addr::LOCALHOST, config.port));
        let listening = runtime.spawn(listen(address, config));
        // From here on, `drop` disposes of the runtime, on an error too.
        let mut server = Self { address, runtime: Some(runtime) };
        server.address = listening.await??;
        Ok(server)
    }

    /// `http://127.0.0.1:PORT`.
    pub fn url(&self) -> String {
        format!("http://{}", self.address)
    }

    /// `ws://127.0.0.1:PORT`, on the same port.
    pub fn ws_url(&self) -> String {
        format!("ws://{}", self.address)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        // A plain drop would block, which async code may not.
        if let Some(runtime) = self.runtime.take() {
            runtime.shutdown_background();
        }
    }
}

async fn listen(address: SocketAddr, config: Config) -> io::Result<SocketAddr> {
    let limits = ServerConfig::builder()
        .set_id_provider(HexIds::default())
        .max_request_body_size(MAX_REQUEST_BYTES)
        .max_response_body_size(MAX_RESPONSE_BYTES)
        .max_connections(MAX_CONNECTIONS)
        .set_batch_request_config(BatchRequestConfig::Limit(MAX_BATCH))
        .build();
    let server = jsonrpsee::server::Server::builder()
        .set_config(limits)
        .set_http_middleware(
            ServiceBuilder::new()
                .layer(CorsLayer::permissive())
                .map_request(transport::drain_oversized)
                .map_request(transport::mark_http),
        )
        .set_rpc_middleware(RpcServiceBuilder::new().layer_fn(NoSubscriptionsOverHttp))
        .build(address)
        .await?;
    let address = server.local_addr()?;
    tokio::spawn(server.start(module(config)).stopped());
    Ok(address)
}

fn module(config: Config) -> RpcModule<Node> {
    let mut module = RpcModule::new(Node::new(config));
    for &(name, method) in methods::METHODS {
        module
            .register_blocking_method(name, move |params, node, _| {
                let args = args::Args::parse(params.as_str())?;
                method(&node, &args).map_err(ErrorObjectOwned::from)
            })
            .expect("method names are unique");
    }
    module
        .register_subscription(
            "eth_subscribe",
            "eth_subscription",
            "eth_unsubscribe",
            |params, pending, node, _| subscriptions::serve(params, pending, node),
        )
        .expect("method names are unique");
    module
}
