//! `deploy`: make a registry, or take up a deployment that stopped.

use alloy::primitives::Address;
use anyhow::{Context, Result, ensure};
use session_key_client::{
    Receipt,
    program::{Code, Deployment, Release, STANDARD, StandardDeployment, Step},
    text::parse_address,
};

use super::upkeep::{DataFee, dry_run};
use crate::{
    output::{Report, note},
    sending::{Sender, Sending},
    settings::Settings,
    show,
};

/// Deploy this release's registry, activate it and check it
#[derive(clap::Args)]
#[command(after_help = "Examples:
  session-keys deploy --standard
  export SESSION_KEY_REGISTRY=$(session-keys deploy --front)

JSON: registry, transactions; with a front also program; with --standard also names.")]
pub(crate) struct Args {
    /// Deploy the program, its front and the contract of permission names at the addresses that
    /// they have on every chain. Only the steps that the chain lacks are sent
    #[arg(long, conflicts_with = "resume")]
    standard: bool,
    /// Also deploy a front, which answers checks and revocations while the program is stopped,
    /// and print its address. --standard always has one
    #[arg(long)]
    front: bool,
    /// Finish the deployment of the program or the front at this address
    #[arg(long, value_name = "ADDRESS", value_parser = parse_address)]
    resume: Option<Address>,
    #[command(flatten)]
    fee: DataFee,
    #[command(flatten)]
    sending: Sending,
}

pub(super) async fn run(settings: &Settings, args: &Args) -> Result<Report> {
    ensure!(
        settings.registry.is_none(),
        "deploy takes no --registry: to finish an earlier deployment, pass --resume"
    );
    let sender = settings.sender(&args.sending)?;
    if !args.standard {
        return at_new_address(&sender, args).await;
    }
    let report = standard(&sender, args).await?;
    if let Ok(Some(named)) = settings.optional_registry_address()
        && named != STANDARD.registry
    {
        note(&format!("note: other commands use {named} while SESSION_KEY_REGISTRY names it"));
    }
    Ok(report)
}

async fn standard(sender: &Sender, args: &Args) -> Result<Report> {
    let deployment = StandardDeployment::new(sender.provider.clone(), sender.address)
        .with_options(sender.options)
        .with_max_data_fee(args.fee.limit());
    let mut report = if sender.is_dry_run {
        dry_run(sender, &deployment.plan().await?).await?
    } else {
        let mut done = Done::default();
        let finished = deployment.finish(|step, at, receipt| done.add(step, at, receipt)).await;
        let registry = match finished {
            Err(error) if done.0.is_empty() => return Err(error.into()),
            finished => finished.context("not finished (run this again for the rest)")?,
        };
        done.report(registry)
    };
    report.json["registry"] = show::address_json(STANDARD.registry);
    report.json["program"] = show::address_json(STANDARD.program);
    report.json["names"] = show::address_json(STANDARD.names);
    Ok(report)
}

async fn at_new_address(sender: &Sender, args: &Args) -> Result<Report> {
    let mut deployment = Deployment::new(sender.provider.clone(), sender.address, Code::released())
        .with_options(sender.options)
        .with_max_data_fee(args.fee.limit())
        .with_code_comparison(|_, deployed| Release::of(deployed).is_some_and(Release::is_current));
    if args.front {
        deployment = deployment.with_front();
    }
    match args.resume {
        Some(address) => deployment.resume(address).await?,
        None => _ = deployment.resume_unfinished().await?,
    }
    if let Some(address) = deployment.resume_address() {
        note(&format!("Taking up the deployment at {address}"));
    }
    if sender.is_dry_run {
        return dry_run(sender, &deployment.plan().await?).await;
    }
    let mut done = Done::default();
    let finished = deployment.finish(|step, at, receipt| done.add(step, at, receipt)).await;
    let registry = match deployment.resume_address() {
        Some(address) => finished.with_context(|| {
            let front = if args.front { " --front" } else { "" };
            format!("not finished (go on with `session-keys deploy{front} --resume {address}`)")
        })?,
        None => finished?,
    };
    let mut report = done.report(registry);
    if let Some(program) = deployment.program().filter(|program| *program != registry) {
        report.json["program"] = show::address_json(program);
    }
    Ok(report)
}

/// The transactions that have been mined.
#[derive(Default)]
struct Done(Vec<Receipt>);

impl Done {
    fn add(&mut self, step: Step, address: Address, receipt: &Receipt) {
        note(&match step {
            Step::CreateProgram => format!("Deployed the code at {address}"),
            Step::CreateFront => format!("Deployed the front at {address}"),
            Step::CreateNames => format!("Deployed the contract of permission names at {address}"),
            _ => "Activated the program".to_owned(),
        });
        note(&show::receipt(receipt));
        self.0.push(receipt.clone());
    }

    fn report(&self, registry: Address) -> Report {
        note("The registry is active and answers. `session-keys cache` makes its calls cheaper");
        let mut json = show::receipts_json(&self.0);
        json["registry"] = show::address_json(registry);
        Report::new(registry.to_string(), json)
    }
}
