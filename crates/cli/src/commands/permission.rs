//! `permission`.

use anyhow::{Context, Result, ensure};
use serde_json::json;
use session_key_client::{Permission, PermissionNames, Preimage};

use crate::{
    input::permissions,
    names,
    output::{Report, note, table},
    sending::{Sending, Step},
    settings::Settings,
    show,
};

/// Print the hashes of permissions, publish what they mean, or list the names
#[derive(clap::Args)]
#[command(after_help = format!("Examples:
  session-keys permission 'Vote(uint256 proposal,bool support)'
  session-keys permission --publish \"SetNote(address wallet,string note)@$SERVICE\"

{}

JSON: permissions, a list of {{hash, name}}; with --publish also transactions.", super::help::PERMISSIONS))]
#[command(group(clap::ArgGroup::new("sends").multiple(true).requires("publish").args(["dry_run", "gas_limit", "gas_price", "yes"])))]
pub(crate) struct Args {
    /// A permission, in one of the forms below
    permission: Vec<String>,
    /// Store what the permissions are the hashes of on the chain, so that `list`, `history` and the
    /// page show their names to everyone. Anyone may, once. A function's name is not published
    #[arg(long, requires = "permission")]
    publish: bool,
    #[command(flatten)]
    sending: Sending,
}

pub(super) async fn run(settings: &Settings, args: &Args) -> Result<Report> {
    if args.permission.is_empty() {
        return Ok(all_names());
    }
    let permissions = permissions::merge(&args.permission, &[])?;
    let mut report = match args.publish {
        true => publish(settings, &args.sending, &permissions).await?,
        false => Report::new(hashes(&permissions), json!({})),
    };
    report.json["permissions"] = permissions.iter().map(show::permission_json).collect();
    Ok(report)
}

async fn publish(
    settings: &Settings,
    sending: &Sending,
    permissions: &[Permission],
) -> Result<Report> {
    let unnamed = permissions.iter().filter(|permission| permission.name().is_none());
    let preimages = unnamed.copied().map(preimage).collect::<Result<Vec<_>>>()?;
    let sender = settings.sender(sending)?;
    let contract = PermissionNames::standard(&sender.provider).with_options(sender.options);
    if sender.is_dry_run {
        let mut steps = Vec::new();
        for (preimage, call) in contract.plan_publish(&preimages).await? {
            let gas = contract.cost(&call).await?.gas;
            steps.push(Step { what: format!("publish {preimage}"), gas, value: call.value });
        }
        return sender.dry_run(&steps).await;
    }
    let receipts = contract.publish(&preimages).await?;
    receipts.iter().for_each(|receipt| note(&show::receipt(receipt)));
    note(if receipts.is_empty() { "Nothing to do: all are known already" } else { "Published" });
    Ok(Report::new(hashes(permissions), show::receipts_json(&receipts)))
}

fn preimage(permission: Permission) -> Result<Preimage> {
    const NEEDS_TEXT: &str = "--publish needs a type or a function, since a hash says nothing";
    let preimage: Preimage = names::spelling(permission).context(NEEDS_TEXT)?.parse()?;
    ensure!(preimage.name().is_some() || matches!(preimage, Preimage::Function { .. }), NEEDS_TEXT);
    Ok(preimage)
}

fn hashes(permissions: &[Permission]) -> String {
    Vec::from_iter(permissions.iter().map(|permission| permission.0.to_string())).join("\n")
}

fn all_names() -> Report {
    let built_in = Permission::known().filter_map(|known| Some((known.name()?, known)));
    let rows: Vec<_> = built_in.chain(names::own().pairs()).collect();
    let json: Vec<_> =
        rows.iter().map(|(name, one)| json!({ "hash": one.0, "name": name })).collect();
    let rows = rows.into_iter().map(|(name, one)| [name.to_owned(), one.0.to_string()]);
    Report::new(table(["NAME", "HASH"], rows), json!({ "permissions": json }))
}
