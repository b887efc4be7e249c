//! What every command that sends has in common: its flags, its sender and its dry run.

use alloy::{
    primitives::{Address, U256},
    providers::{DynProvider, Provider},
    rpc::types::TransactionRequest,
};
use anyhow::Result;
use serde_json::{Value, json};
use session_key_client::Error;

use crate::{
    input::amount,
    output::Report,
    settings::{Program, Registry, Settings},
    show,
};

#[derive(Clone, Copy, clap::Args)]
#[command(next_help_heading = "Sending")]
pub(crate) struct Sending {
    /// Show what would be sent and what it would cost, and send nothing
    #[arg(long)]
    pub(crate) dry_run: bool,
    /// The gas limit of each transaction [default: the node's estimate and a margin]
    #[arg(long, value_name = "GAS", value_parser = amount::parse_gas)]
    pub(crate) gas_limit: Option<u64>,
    /// The most to pay for a unit of gas: wei, or an amount such as 0.1gwei
    #[arg(long, value_name = "PRICE", value_parser = amount::parse_gas_price)]
    pub(crate) gas_price: Option<u128>,
    /// Do not ask before sending
    #[arg(short, long)]
    pub(crate) yes: bool,
}

/// The account that signs and pays. The transport names it and the chain before the first send.
pub(crate) struct Sender<'a> {
    pub(crate) address: Address,
    pub(crate) provider: DynProvider,
    pub(crate) is_dry_run: bool,
    sending: Sending,
    settings: &'a Settings,
}

/// One transaction of a dry run.
pub(crate) struct Step {
    /// What it does, such as "activate the program".
    pub(crate) what: String,
    pub(crate) gas: u64,
    pub(crate) value: U256,
}

impl Settings {
    pub(crate) fn sender(&self, sending: &Sending) -> Result<Sender<'_>> {
        let signer = self.signer()?;
        Ok(Sender {
            address: signer.address(),
            provider: self.provider(Some(&signer))?,
            is_dry_run: sending.dry_run,
            sending: *sending,
            settings: self,
        })
    }
}

impl Sender<'_> {
    pub(crate) fn registry(&self, address: Address) -> Registry {
        Registry::new(address, self.provider.clone()).with_receipt_timeout(self.settings.timeout)
    }

    pub(crate) fn program(&self, address: Address) -> Program {
        Program::new(address, self.provider.clone()).with_receipt_timeout(self.settings.timeout)
    }

    pub(crate) async fn estimate(&self, what: &str, request: TransactionRequest) -> Result<Step> {
        let value = request.value.unwrap_or_default();
        let gas = self.provider.estimate_gas(request.from(self.address)).await;
        Ok(Step { what: what.to_owned(), gas: gas.map_err(Error::from)?, value })
    }

    /// What these transactions would cost at the present price of gas.
    pub(crate) async fn dry_run(&self, steps: &[Step]) -> Result<Report> {
        let chain_id = self.provider.get_chain_id().await.map_err(Error::from)?;
        let price = match self.sending.gas_price {
            Some(price) => price,
            None => self.provider.get_gas_price().await.map_err(Error::from)?,
        };
        let cost = |step: &Step| U256::from(step.gas) * U256::from(price) + step.value;
        let total: U256 = steps.iter().map(cost).sum();
        let mut lines = vec![format!("Would send from {} on chain {chain_id}", self.address)];
        lines.extend(steps.iter().map(|step| format!("  {}: {} gas", step.what, step.gas)));
        lines.push(format!("It would cost about {total} wei. Nothing was sent"));
        let steps: Value = steps.iter().map(|step| json!({ "what": step.what })).collect();
        let from = show::address_json(self.address);
        let json = json!({ "dryRun": true, "from": from, "steps": steps, "transactions": [] });
        Ok(Report::new(lines.join("\n"), json))
    }
}
