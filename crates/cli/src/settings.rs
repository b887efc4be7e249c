//! The node, the registry and the private key, from flags or the environment.
//!
//! The environment is read here and not by clap: help must not show its values, and a command
//! must not fail over a variable that it does not use.

use std::{env, path::PathBuf, time::Duration};

use alloy::{
    primitives::Address,
    providers::{DynProvider, Provider, ProviderBuilder},
    signers::local::PrivateKeySigner,
};
use anyhow::{Context, Result};
use session_key_client::{
    program,
    text::{parse_address, trim},
};

use crate::{
    input::{self, key, keystore},
    transport,
};

pub(crate) type Registry = session_key_client::Registry<DynProvider>;
pub(crate) type Program = program::Program<DynProvider>;

#[derive(clap::Args)]
#[command(next_help_heading = "Options of every command")]
pub(crate) struct Settings {
    /// The node's HTTP address [env: ETH_RPC_URL]
    #[arg(short, long, global = true, value_name = "URL")]
    rpc_url: Option<String>,
    /// The registry's address [env: SESSION_KEY_REGISTRY]
    #[arg(long, global = true, value_name = "ADDRESS", value_parser = parse_address)]
    pub(crate) registry: Option<Address>,
    /// Your private key; other users of the machine can see a flag [env: PRIVATE_KEY]
    #[arg(long, global = true, value_name = "HEX")]
    private_key: Option<String>,
    /// A file that holds your private key
    #[arg(long, global = true, value_name = "FILE")]
    key_file: Option<PathBuf>,
    /// An encrypted keystore that holds your private key
    #[arg(long, global = true, value_name = "FILE")]
    keystore: Option<PathBuf>,
    /// A file that holds the keystore's password [default: ask]
    #[arg(long, global = true, value_name = "FILE")]
    password_file: Option<PathBuf>,
    /// How long to wait for each answer of the node, and for a receipt
    #[arg(long, global = true, value_name = "SECONDS", default_value = "30", value_parser = input::seconds)]
    pub(crate) timeout: Duration,
    /// Print JSON
    #[arg(long, global = true)]
    pub(crate) json: bool,
}

impl Settings {
    /// A provider that can send, when it is given a signer.
    pub(crate) fn provider(&self, signer: Option<&PrivateKeySigner>) -> Result<DynProvider> {
        let url = self.rpc_url.clone().or_else(|| variable("ETH_RPC_URL"));
        let url = url.context("no node: pass --rpc-url or set ETH_RPC_URL")?;
        let client = transport::connect(&url, self.timeout)?;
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

    pub(crate) fn registry(&self, signer: Option<&PrivateKeySigner>) -> Result<Registry> {
        self.registry_at(self.registry_address()?, signer)
    }

    pub(crate) fn registry_at(
        &self,
        address: Address,
        signer: Option<&PrivateKeySigner>,
    ) -> Result<Registry> {
        Ok(Registry::new(address, self.provider(signer)?).with_receipt_timeout(self.timeout))
    }

    pub(crate) fn program(&self, signer: Option<&PrivateKeySigner>) -> Result<Program> {
        let program = Program::new(self.registry_address()?, self.provider(signer)?);
        Ok(program.with_receipt_timeout(self.timeout))
    }

    pub(crate) fn registry_address(&self) -> Result<Address> {
        self.optional_registry_address()?
            .context("no registry: pass --registry or set SESSION_KEY_REGISTRY")
    }

    pub(crate) fn optional_registry_address(&self) -> Result<Option<Address>> {
        match (self.registry, variable("SESSION_KEY_REGISTRY")) {
            (None, Some(text)) => parse_address(&text).map(Some).context("SESSION_KEY_REGISTRY"),
            (flag, _) => Ok(flag),
        }
    }

    pub(crate) fn signer(&self) -> Result<PrivateKeySigner> {
        self.optional_signer()?
            .context("no private key: set PRIVATE_KEY, or pass --key-file or --keystore")
    }

    /// A flag wins over the environment.
    pub(crate) fn optional_signer(&self) -> Result<Option<PrivateKeySigner>> {
        let signer = match (&self.private_key, &self.key_file, &self.keystore) {
            (None, None, None) => match variable("PRIVATE_KEY") {
                Some(text) => key::parse(&text).context("PRIVATE_KEY"),
                None => return Ok(None),
            },
            (Some(text), None, None) => key::parse(text).context("--private-key"),
            (None, Some(path), None) => key::read(path),
            (None, None, Some(path)) => keystore::read(path, self.password_file.as_deref()),
            _ => anyhow::bail!("pass only one of --private-key, --key-file and --keystore"),
        };
        signer.map(Some)
    }

    /// The wallet that was named, or else the private key's.
    pub(crate) fn identity(&self, named: Option<Address>) -> Result<Address> {
        if let Some(identity) = named {
            return Ok(identity);
        }
        let signer = self.optional_signer()?;
        Ok(signer.context("whose keys? Pass --identity with the wallet's address")?.address())
    }
}

/// An empty variable counts as unset.
fn variable(name: &str) -> Option<String> {
    let value = env::var_os(name)?.to_string_lossy().into_owned();
    (!trim(&value).is_empty()).then_some(value)
}
