//! The node, the registry and the private key, from flags or the environment.
//!
//! The environment is read here and not by clap: help must not show its values, and a command
//! must not fail over a variable that it does not use.

use std::{cell::Cell, path::PathBuf, time::Duration};

use alloy::{
    primitives::Address,
    providers::{DynProvider, Provider, ProviderBuilder},
    signers::local::PrivateKeySigner,
    transports::http::reqwest::Url,
};
use anyhow::{Context, Result};
use session_key_client::{Options, Permission, program, text::parse_address};

use crate::{
    input::{self, file, names_file::NamesFile, variable},
    names, transport,
    wallet::Wallet,
};

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(30);

pub(crate) type Registry = session_key_client::Registry<DynProvider>;
pub(crate) type Program = program::Program<DynProvider>;

#[derive(clap::Args)]
#[command(next_help_heading = "Options of every command")]
pub(crate) struct Settings {
    /// The node's HTTP address [env: ETH_RPC_URL]
    #[arg(short, long, global = true, value_name = "URL")]
    rpc_url: Option<String>,
    /// The registry's address [env: SESSION_KEY_REGISTRY] [default: the standard one]
    #[arg(long, global = true, value_name = "ADDRESS", value_parser = parse_address)]
    pub(crate) registry: Option<Address>,
    /// A file of your own names for permissions, with lines of `Name = permissions` [env: SESSION_KEY_NAMES]
    #[arg(long, global = true, value_name = "FILE")]
    names: Option<PathBuf>,
    /// Give up after so long. For deploy, history, watch, a whole list, revoke of several keys
    /// and a request that waits, it bounds each step [default: 30 for each step]
    #[arg(long, global = true, value_name = "SECONDS", value_parser = input::seconds)]
    pub(crate) timeout: Option<Duration>,
    /// Print JSON
    #[arg(long, global = true)]
    pub(crate) json: bool,
    #[command(flatten)]
    pub(crate) wallet: Wallet,
    #[arg(skip)]
    has_read_node: Cell<bool>,
    #[arg(skip)]
    has_read_registry: Cell<bool>,
}

impl Settings {
    /// The flags that were typed, and that the command has had no use for.
    pub(crate) fn unused(&self, has_read_names: bool) -> Vec<&'static str> {
        let own = [
            ("--rpc-url", self.rpc_url.is_some() && !self.has_read_node.get()),
            ("--timeout", self.timeout.is_some() && !self.has_read_node.get()),
            ("--registry", self.registry.is_some() && !self.has_read_registry.get()),
            ("--names", self.names.is_some() && !has_read_names),
        ];
        let own = own.into_iter().filter_map(|(flag, is_unused)| is_unused.then_some(flag));
        own.chain(self.wallet.unused()).collect()
    }

    pub(crate) fn node_url(&self) -> Result<Url> {
        self.has_read_node.set(true);
        let url = self.rpc_url.clone().or_else(|| variable("ETH_RPC_URL"));
        let url = url.with_context(|| match self.optional_registry_address() {
            Ok(None) => {
                "no node: pass --rpc-url or set ETH_RPC_URL (and --registry or \
                 SESSION_KEY_REGISTRY, unless you use the standard registry)"
            }
            _ => "no node: pass --rpc-url or set ETH_RPC_URL",
        })?;
        input::http_url(&url).context("the node's address")
    }

    /// A provider that can send, when it is given a signer.
    pub(crate) fn provider(&self, signer: Option<&PrivateKeySigner>) -> Result<DynProvider> {
        let sender = signer.map(PrivateKeySigner::address);
        let client = transport::connect(self.node_url()?, self.options().timeout, sender)?;
        let builder = ProviderBuilder::default();
        Ok(match signer {
            None => builder.connect_client(client).erased(),
            Some(signer) => builder
                .with_gas_estimation()
                .with_simple_nonce_management()
                .fetch_chain_id()
                .wallet(signer.clone())
                .connect_client(client)
                .erased(),
        })
    }

    pub(crate) fn registry(&self) -> Result<Registry> {
        let registry = Registry::new(self.registry_address()?, self.provider(None)?);
        Ok(registry.with_options(self.options()))
    }

    pub(crate) fn program(&self) -> Result<Program> {
        let program = Program::new(self.registry_address()?, self.provider(None)?);
        Ok(program.with_options(self.options()))
    }

    pub(crate) fn options(&self) -> Options {
        let timeout = self.timeout.unwrap_or(DEFAULT_TIMEOUT);
        Options { timeout, receipt_timeout: timeout, detailed_funds: true, ..Options::default() }
    }

    /// The one that was named, or else the standard one. Whoever finds no code there says so.
    pub(crate) fn registry_address(&self) -> Result<Address> {
        Ok(self.optional_registry_address()?.unwrap_or(program::STANDARD.registry))
    }

    pub(crate) fn optional_registry_address(&self) -> Result<Option<Address>> {
        self.has_read_registry.set(true);
        match (self.registry, variable("SESSION_KEY_REGISTRY")) {
            (None, Some(text)) => parse_address(&text).map(Some).context("SESSION_KEY_REGISTRY"),
            (flag, _) => Ok(flag),
        }
    }

    pub(crate) fn signer(&self) -> Result<PrivateKeySigner> {
        self.wallet.signer()
    }

    /// The user's own wallet, if anything names one.
    pub(crate) fn optional_wallet(&self) -> Result<Option<Address>> {
        self.wallet.address()
    }

    /// The wallet that was named, or else the user's own.
    pub(crate) fn identity(&self, named: Option<Address>) -> Result<Address> {
        match named {
            Some(wallet) => Ok(wallet),
            None => self.optional_wallet()?.context("whose keys? Pass --identity WALLET"),
        }
    }

    /// Makes the published names of these permissions known to all that is printed afterwards.
    pub(crate) async fn look_up_names(
        &self,
        registry: &Registry,
        permissions: impl IntoIterator<Item = Permission>,
    ) {
        names::look_up(registry.provider(), self.options(), permissions).await;
    }

    pub(crate) fn load_names(&self) -> Result<()> {
        let path = self.names.clone().or_else(|| input::path_in("SESSION_KEY_NAMES"));
        if let Some(path) = path {
            names::adopt(file::read(&path, NamesFile::read)?);
        }
        Ok(())
    }
}
