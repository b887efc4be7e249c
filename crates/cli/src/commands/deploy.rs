//! `deploy`: make a registry, or take up a deployment that stopped.

use alloy::{primitives::Address, providers::DynProvider};
use anyhow::{Result, ensure};
use session_key_client::{
    program::{Code, Deployment, Step},
    text::parse_address,
};

use super::upkeep::{DataFee, dry_run};
use crate::{
    output::{Report, note},
    release::{self, Release},
    sending::Sending,
    settings::Settings,
    show,
};

/// Deploy this release's registry, activate it and check it
#[derive(clap::Args)]
#[command(after_help = "Example:\n  export SESSION_KEY_REGISTRY=$(session-keys deploy --front)")]
pub(crate) struct Args {
    /// Also deploy a front, which answers checks and revocations while the program is stopped,
    /// and print its address. Recommended for public chains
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
        "deploy makes a new registry: to finish an earlier one, pass --resume"
    );
    let sender = settings.sender(&args.sending)?;
    let code = Code::from_wasm(release::WASM)?;
    let mut deployment = Deployment::new(sender.provider.clone(), sender.address, code)
        .with_options(sender.options)
        .with_max_data_fee(args.fee.limit())
        .with_code_comparison(|_, deployed| Release::of(deployed) == Release::This);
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
        return dry_run(&sender, &deployment.plan().await?).await;
    }
    finish(&mut deployment).await.map_err(|error| match deployment.resume_address() {
        Some(address) => {
            let front = if args.front { " --front" } else { "" };
            let command = format!("session-keys deploy{front} --resume {address}");
            error.context(format!("not finished (go on with `{command}`)"))
        }
        None => error,
    })
}

async fn finish(deployment: &mut Deployment<DynProvider>) -> Result<Report> {
    let mut receipts = Vec::new();
    let finishing = deployment.finish(|step, address, receipt| {
        note(&match step {
            Step::CreateProgram => format!("Deployed the code at {address}"),
            Step::CreateFront => format!("Deployed the front at {address}"),
            _ => "Activated the program".to_owned(),
        });
        note(&show::receipt(receipt));
        receipts.push(receipt.clone());
    });
    let registry = finishing.await?;
    note("The registry is active and answers. `session-keys cache` makes its calls cheaper");
    let mut json = show::receipts_json(&receipts);
    json["registry"] = show::address_json(registry);
    if let Some(program) = deployment.program().filter(|program| *program != registry) {
        json["program"] = show::address_json(program);
    }
    Ok(Report::new(registry.to_string(), json))
}
