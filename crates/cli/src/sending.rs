//! What every command that sends has in common: its flags, its sender and its dry run.

use alloy::{
    primitives::{Address, U256},
    providers::DynProvider,
};
use anyhow::Result;
use serde_json::{Value, json};
use session_key_client::Options;

use crate::{
    input::amount,
    names,
    output::{Report, note, wrap},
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
    /// Do not ask before sending. Without a terminal nothing is asked
    #[arg(short, long)]
    pub(crate) yes: bool,
}

/// The account that signs and pays. The transport names it and the chain before the first send.
pub(crate) struct Sender {
    pub(crate) address: Address,
    pub(crate) provider: DynProvider,
    pub(crate) is_dry_run: bool,
    pub(crate) options: Options,
}

/// One transaction of a dry run.
pub(crate) struct Step {
    /// What it does, such as "activate the program".
    pub(crate) what: String,
    pub(crate) gas: u64,
    pub(crate) value: U256,
}

impl Settings {
    pub(crate) fn sender(&self, sending: &Sending) -> Result<Sender> {
        let signer = self.signer()?;
        Ok(self.sender_on(self.provider(Some(&signer))?, signer.address(), sending))
    }

    /// One that can price calls for an account, but not send them.
    pub(crate) fn keyless_sender(&self, address: Address, sending: &Sending) -> Result<Sender> {
        Ok(self.sender_on(self.provider(None)?, address, sending))
    }

    fn sender_on(&self, provider: DynProvider, address: Address, sending: &Sending) -> Sender {
        let Sending { gas_limit, gas_price, dry_run, .. } = *sending;
        let options = Options { sender: Some(address), gas_limit, gas_price, ..self.options() };
        Sender { address, provider, is_dry_run: dry_run, options }
    }
}

impl Sender {
    /// After a revocation it looks for the user's own permissions too, which no list may have.
    pub(crate) fn registry(&self, address: Address) -> Registry {
        let known = Vec::from_iter(names::own().spelled().map(|spelled| spelled.permission));
        let registry = Registry::new(address, self.provider.clone()).with_options(self.options);
        registry.with_known_permissions(&known)
    }

    pub(crate) fn program(&self, address: Address) -> Program {
        Program::new(address, self.provider.clone()).with_options(self.options)
    }

    /// What these transactions would cost at the present price of gas.
    pub(crate) async fn dry_run(&self, steps: &[Step]) -> Result<Report> {
        // Nothing below depends on a registry's address.
        let chain = self.registry(Address::ZERO);
        let (chain_id, balance) = (chain.chain_id().await?, chain.balance(self.address).await?);
        let price = chain.gas_price().await?;
        let cost =
            |step: &Step| (U256::from(step.gas) * U256::from(price)).saturating_add(step.value);
        let total = steps.iter().map(cost).fold(U256::ZERO, U256::saturating_add);
        if self.options.gas_price.is_some_and(|most| most < price) {
            note(&format!(
                "warning: --gas-price is below the present price, {}",
                show::gwei(price)
            ));
        }
        for step in
            steps.iter().filter(|step| self.options.gas_limit.is_some_and(|most| most < step.gas))
        {
            note(&format!(
                "warning: --gas-limit is below the {} gas that it takes to {}",
                step.gas, step.what
            ));
        }
        if balance < total {
            let (balance, total) = (show::ether(balance), show::ether(total));
            note(&format!("warning: {} has {balance}, and needs {total}", self.address));
        }
        let mut lines = vec![format!("Would send from {} on chain {chain_id}", self.address)];
        lines.extend(
            steps.iter().map(|step| wrap(&format!("  {}: {} gas", step.what, step.gas), 4)),
        );
        lines.push(format!(
            "It would cost about {} with gas at {}. Nothing was sent",
            show::ether(total),
            show::gwei(price)
        ));
        let step = |step: &Step| json!({ "what": step.what, "gas": step.gas, "value": step.value.to_string() });
        let json = json!({
            "dryRun": true,
            "from": show::address_json(self.address),
            "chainId": chain_id,
            "steps": steps.iter().map(step).collect::<Value>(),
            "gasPrice": price.to_string(),
            "cost": total.to_string(),
            "balance": balance.to_string(),
            "transactions": [],
        });
        Ok(Report::new(lines.join("\n"), json))
    }
}
