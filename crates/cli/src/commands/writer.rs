//! The three ways in which a change to keys can go: sent, priced, or printed for another wallet.

use std::path::PathBuf;

use alloy::primitives::Address;
use anyhow::{Context, Result, ensure};
use session_key_client::{Call, Change, Error, Receipt, text::parse_address};

use crate::{
    failure,
    output::{self, Report, note, wrap},
    sending::{Sender, Sending, Step},
    settings::{Registry, Settings},
    show,
    unsigned::Calls,
};

#[derive(clap::Args)]
pub(super) struct Writing {
    /// The wallet that grants; any other private key is refused [default: yours]
    #[arg(long, value_name = "WALLET", value_parser = parse_address)]
    pub(super) identity: Option<Address>,
    /// Print the calls to make, as `cast send` lines, and send nothing
    #[arg(long)]
    unsigned: bool,
    /// As --unsigned, and write the calls to this new file for Safe's Transaction Builder
    #[arg(long, value_name = "FILE", conflicts_with_all = ["dry_run", "gas_limit", "gas_price"])]
    safe_file: Option<PathBuf>,
    #[command(flatten)]
    sending: Sending,
}

impl Writing {
    pub(super) fn is_unsigned(&self) -> bool {
        self.unsigned || self.safe_file.is_some()
    }

    pub(super) fn sends(&self) -> bool {
        !self.is_unsigned() && !self.sending.dry_run
    }

    /// Needs a private key only to send. `named` is the account that is to make the calls.
    pub(super) fn open<'a>(
        &'a self,
        settings: &'a Settings,
        named: Option<Address>,
    ) -> Result<Writer<'a>> {
        self.open_at(settings, named, settings.registry_address()?)
    }

    pub(super) fn open_at<'a>(
        &'a self,
        settings: &'a Settings,
        named: Option<Address>,
        registry: Address,
    ) -> Result<Writer<'a>> {
        let sender = if !self.sends() {
            let wallet = settings.identity(named)?;
            let from = settings.wallet.named_sender().unwrap_or(wallet);
            ensure!(from == wallet, "--from names {from}, but {wallet} must make these calls");
            settings.keyless_sender(wallet, &self.sending)?
        } else {
            let sender = settings.sender(&self.sending)?;
            let (named, signer) = (named.unwrap_or(sender.address), sender.address);
            ensure!(
                named == signer,
                "--identity names {named}, but the private key is that of {signer}; pass \
                 --unsigned to print the calls for {named} to make, or --safe-file if it is a Safe"
            );
            sender
        };
        let registry = sender.registry(registry);
        Ok(Writer { sender, registry, settings, writing: self })
    }

    /// The calls for an account that was not named, and so can't be tried out.
    pub(super) async fn print_untried(
        &self,
        settings: &Settings,
        planned: &[Planned],
    ) -> Result<Report> {
        ensure!(!self.sending.dry_run, "--dry-run needs the sender: pass --from");
        let registry = settings.registry()?;
        registry.probe().await?;
        self.print(settings, registry.chain_id().await?, None, planned)
    }

    fn print(
        &self,
        settings: &Settings,
        chain_id: u64,
        from: Option<Address>,
        planned: &[Planned],
    ) -> Result<Report> {
        let calls = Calls { chain_id, from, calls: planned };
        if let Some(path) = &self.safe_file {
            calls.write_for_safe(path).context("--safe-file")?;
        }
        Ok(calls.report(&self.sending, settings.wallet.device_flags()?.as_deref()))
    }
}

/// A call, and what it does in words.
pub(super) type Planned = (String, Call);

pub(super) struct Writer<'a> {
    pub(super) sender: Sender,
    pub(super) registry: Registry,
    settings: &'a Settings,
    writing: &'a Writing,
}

impl Writer<'_> {
    pub(super) fn sends(&self) -> bool {
        self.writing.sends()
    }

    /// Whether the calls may wait for people other than the user, who has a device at hand.
    pub(super) fn leaves_to_others(&self) -> bool {
        let Writing { unsigned, safe_file, .. } = self.writing;
        safe_file.is_some() || (*unsigned && self.settings.wallet.device().is_none())
    }

    pub(super) fn asks(&self) -> bool {
        self.sends() && !self.writing.sending.yes && output::is_interactive()
    }

    pub(super) async fn confirm(&self, question: &str) -> Result<()> {
        if !self.asks() {
            return Ok(());
        }
        let (wallet, chain_id) = (self.sender.address, self.registry.chain_id().await?);
        output::confirm(&format!("Wallet {wallet} on chain {chain_id}: {question}"))
    }

    /// Sends, prices or prints the calls. Only a login's expiry needs `now`.
    pub(super) async fn carry_out(&self, planned: &[Planned], now: u64) -> Result<Report> {
        if self.writing.is_unsigned() {
            return self.print(planned).await;
        }
        if self.sender.is_dry_run {
            return price(&self.sender, &self.registry, planned).await;
        }
        let mut receipts = Vec::new();
        for (_, call) in planned {
            receipts.push(self.registry.send(call).await?);
        }
        Ok(report(&receipts, now))
    }

    /// The calls, after their price if that is asked for too.
    async fn print(&self, planned: &[Planned]) -> Result<Report> {
        let priced = match self.sender.is_dry_run {
            true => Some(price(&self.sender, &self.registry, planned).await?),
            false => self.try_out(planned).await.map(|()| None)?,
        };
        let (chain_id, from) = (self.registry.chain_id().await?, Some(self.sender.address));
        let calls = self.writing.print(self.settings, chain_id, from, planned)?;
        let Some(mut report) = priced else { return Ok(calls) };
        report.text += &format!("\n{}", calls.text);
        for field in ["calls", "commands"] {
            report.json[field] = calls.json[field].clone();
        }
        Ok(report)
    }

    /// Nobody should gather signatures for a call that the registry refuses.
    async fn try_out(&self, planned: &[Planned]) -> Result<()> {
        let Some((_, call)) = planned.first() else { return Ok(()) };
        match self.registry.cost(call).await {
            // Some nodes run no call from a contract, and a Safe can be funded later.
            Err(error @ (Error::Rpc(_) | Error::LacksFunds { .. })) => {
                let cause = failure::describe(&error.into());
                note(&format!("warning: the call could not be tried out: {cause}"));
                Ok(())
            }
            tried => Ok(tried.map(drop)?),
        }
    }
}

pub(super) async fn price(
    sender: &Sender,
    registry: &Registry,
    planned: &[Planned],
) -> Result<Report> {
    let mut steps = Vec::new();
    for (what, call) in planned {
        let gas = registry.cost(call).await?.gas;
        steps.push(Step { what: what.clone(), gas, value: call.value });
    }
    sender.dry_run(&steps).await
}

/// What the transactions' events say happened.
pub(super) fn report(receipts: &[Receipt], now: u64) -> Report {
    let mut lines = Vec::new();
    for receipt in receipts {
        for event in &receipt.events {
            let mut line = format!("{}: {}", event.signer, show::change(&event.change, now));
            if event.change == Change::KeyRevoked {
                // It may well hold something from another wallet.
                line += &format!(" from {}", event.identity);
            }
            lines.push(wrap(&line, 2));
        }
        lines.push(show::receipt(receipt));
    }
    Report::new(lines.join("\n"), show::receipts_json(receipts))
}
