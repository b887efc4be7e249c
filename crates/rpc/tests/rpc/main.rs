//! The node layer alone, through the devnet's faulty gateway. The client's tests cover sending and
//! logs, which need a contract.

mod batch;
mod classify;
mod clock;
mod transport;

use std::time::Duration;

use alloy::{providers::RootProvider, rpc::client::RpcClient};
use session_key_rpc::{Http, Node};
use stylus_devnet::{Config, Server, gateway::Gateway};

const PATIENCE: Duration = Duration::from_secs(60);

struct Net {
    gateway: Gateway,
    _devnet: Server,
}

impl Net {
    async fn start() -> Self {
        let devnet = Server::start(Config::default()).await.unwrap();
        Self { gateway: Gateway::start(&devnet.url()), _devnet: devnet }
    }

    fn http(&self) -> Http {
        Http::new(self.gateway.url.parse().unwrap(), PATIENCE).unwrap()
    }

    fn node(&self) -> Node<RootProvider> {
        Node::new(RootProvider::new(RpcClient::new(self.http(), false)))
    }
}
