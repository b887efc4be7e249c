//! `deploy`: create, activate and check, or take up a deployment that stopped between those.

use alloy::{
    primitives::Address,
    providers::{DynProvider, Provider},
};
use anyhow::{Context, Result, ensure};
use session_key_client::{
    Error, Receipt, domain,
    program::{Code, State},
    text::parse_address,
};

use super::upkeep::DataFee;
use crate::{
    output::{Report, note},
    release,
    settings::{Program, Registry, Settings},
    show,
};

/// How many of the wallet's latest transactions may have come since a stopped deployment.
const RECENT_TRANSACTIONS: u64 = 8;

/// Deploy this release's registry, activate it and check it
#[derive(clap::Args)]
pub(crate) struct Args {
    /// Finish the deployment at this address
    #[arg(long, value_name = "ADDRESS", value_parser = parse_address)]
    resume: Option<Address>,
    #[command(flatten)]
    fee: DataFee,
}

pub(super) async fn run(settings: &Settings, args: &Args) -> Result<Report> {
    let (resume, fee) = (args.resume, &args.fee);
    ensure!(
        settings.registry.is_none(),
        "deploy makes a new registry: to finish an earlier one, pass --resume"
    );
    let wallet = settings.signer()?;
    let provider = settings.provider(Some(&wallet))?;
    let unfinished = match resume {
        None => find_unfinished(&provider, wallet.address()).await?,
        named => named,
    };
    let (program, created) = match unfinished {
        Some(address) => {
            (take_up(address, &provider).await?.with_receipt_timeout(settings.timeout), None)
        }
        None => {
            let code = Code::from_wasm(release::WASM)?;
            let (program, receipt) =
                Program::deploy(provider.clone(), &code, settings.timeout).await?;
            note(&format!("Deployed the code at {}", program.address()));
            (program, Some(receipt))
        }
    };
    let address = program.address();
    let activated = finish(&program, provider, fee).await;
    let activated = activated.with_context(|| {
        format!("not finished (go on with `session-keys deploy --resume {address}`)")
    })?;
    let receipts: Vec<Receipt> = created.into_iter().chain(activated).collect();
    receipts.iter().for_each(|receipt| note(&show::receipt(receipt)));
    note("The registry is active and answers. `session-keys cache` makes its calls cheaper");
    let mut json = show::receipts_json(&receipts);
    json["registry"] = show::address_json(address);
    Ok(Report::new(address.to_string(), json))
}

/// This release's code, lately created by the wallet and never activated.
async fn find_unfinished(
    provider: &DynProvider,
    wallet: Address,
) -> Result<Option<Address>, Error> {
    let count = provider.get_transaction_count(wallet).await?;
    for nonce in (count.saturating_sub(RECENT_TRANSACTIONS)..count).rev() {
        let address = wallet.create(nonce);
        match Program::new(address, provider.clone()).status().await {
            Ok(status) if status.state == State::NotActivated && release::is_this(&status.code) => {
                return Ok(Some(address));
            }
            Ok(_) | Err(Error::NoContract { .. } | Error::NotAProgram { .. }) => {}
            Err(error) => return Err(error),
        }
    }
    Ok(None)
}

async fn take_up(address: Address, provider: &DynProvider) -> Result<Program> {
    let program = Program::new(address, provider.clone());
    let code = program.status().await?.code;
    ensure!(release::is_this(&code), "the code at {address} is not this release's");
    note(&format!("Taking up the deployment at {address}"));
    Ok(program)
}

async fn finish(
    program: &Program,
    provider: DynProvider,
    fee: &DataFee,
) -> Result<Option<Receipt>> {
    let receipt = program.activate(fee.limit()).await?;
    ensure!(
        release::is_this(&program.status().await?.code),
        "the chain holds other code than was sent"
    );
    let chain_id = provider.get_chain_id().await.map_err(Error::from)?;
    let answer = Registry::new(program.address(), provider).eip712_domain().await?;
    ensure!(
        answer == domain(chain_id, program.address()),
        "the program gives a wrong EIP-712 domain"
    );
    Ok(receipt)
}
