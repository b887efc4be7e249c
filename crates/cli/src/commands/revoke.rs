//! `revoke`.

use std::collections::HashSet;

use alloy::primitives::Address;
use anyhow::Result;
use clap::ArgGroup;
use session_key_client::{Error, Expiry, Keys, Plan, Receipt, SignedLogins, text::parse_address};

use super::{
    help,
    shared::{Origin, hint_if_wallet},
    writer::{self, Planned, Writer, Writing},
};
use crate::{
    input::permissions,
    names,
    output::{Report, note},
    settings::Settings,
    show,
};

const EXAMPLES: &str = "Examples:
  session-keys revoke $KEY $OTHER_KEY
  session-keys revoke $KEY -p AddPieces
  session-keys revoke --all --identity $WALLET --unsigned --ledger

--all and --expired add signedLoginsCancelled to the JSON.";

/// Revoke keys, some of their permissions, the expired keys, or every key
#[derive(clap::Args)]
#[command(group(ArgGroup::new("which").required(true).args(["keys", "all", "expired"])))]
#[command(after_help = help::sections(&[EXAMPLES, help::SENT, help::UNSIGNED]))]
pub(crate) struct Args {
    /// The keys' addresses
    #[arg(value_name = "KEY", value_parser = parse_address, value_delimiter = ',')]
    keys: Vec<Address>,
    /// Only this permission; may be repeated
    #[arg(short, long, conflicts_with_all = ["all", "expired"])]
    permission: Vec<String>,
    /// Every key of your wallet, and every login that it signed and nobody has sent yet
    #[arg(long)]
    all: bool,
    /// The keys whose permissions have all expired
    #[arg(long)]
    expired: bool,
    #[command(flatten)]
    origin: Origin,
    #[command(flatten)]
    writing: Writing,
}

impl Args {
    /// Several keys may take a transaction each, and --all and --expired name none.
    pub(super) fn is_for_one_key(&self) -> bool {
        self.keys.len() == 1
    }
}

pub(super) async fn run(settings: &Settings, args: &Args) -> Result<Report> {
    let writer = args.writing.open(settings, args.writing.identity)?;
    let mut seen = HashSet::new();
    let keys: Vec<Address> = args.keys.iter().copied().filter(|key| seen.insert(*key)).collect();
    keys.iter().for_each(|key| hint_if_wallet(*key, writer.sender.address));
    let origin = &args.origin.name;
    if !args.permission.is_empty() {
        return revoke_permissions(&writer, &keys, &args.permission, origin).await;
    }
    let which = match (args.all, args.expired) {
        (true, _) => Keys::All,
        (_, true) => Keys::Expired,
        _ => Keys::These(keys),
    };
    revoke_keys(&writer, &which, origin).await
}

async fn revoke_permissions(
    writer: &Writer<'_>,
    keys: &[Address],
    values: &[String],
    origin: &str,
) -> Result<Report> {
    let (wallet, registry) = (writer.sender.address, &writer.registry);
    let permissions = permissions::merge(values, &[keys, &[wallet]].concat())?;
    let mut planned = Vec::new();
    let mut is_in_vain = false;
    for &key in keys {
        let what = format!("take {} from {key}", show::permissions(&permissions));
        planned.push((what, registry.calls().revoke(key, &permissions, origin)));
        let grants = match registry.check_all(wallet, key, &permissions).await {
            // Only a warning depends on this read.
            Err(Error::NoClock { .. }) => continue,
            checked => checked?.grants,
        };
        for grant in grants.iter().filter(|grant| grant.expiry == Expiry::NONE) {
            let permission = names::label(grant.permission);
            note(&format!("warning: {key} does not hold {permission} from {wallet}"));
        }
        is_in_vain |= grants.iter().all(|grant| grant.expiry == Expiry::NONE);
    }
    if is_in_vain {
        confirm_in_vain(writer).await?;
    }
    writer.carry_out(&planned, 0).await
}

async fn revoke_keys(writer: &Writer<'_>, which: &Keys, origin: &str) -> Result<Report> {
    let (wallet, registry) = (writer.sender.address, &writer.registry);
    match which {
        Keys::These(_) => warn_of_empty(writer, which, origin).await?,
        Keys::All if writer.asks() => {
            let keys = match registry.held_keys(wallet).await {
                Err(Error::NoClock { .. }) => "all keys".to_owned(),
                held => {
                    let held = held?;
                    let live = held.keys.iter().filter(|key| key.is_live(held.now)).count();
                    format!("{} ({live} live)", show::count(held.keys.len(), "key"))
                }
            };
            writer.confirm(&format!("revoke {keys} and cancel all signed logins?")).await?;
        }
        _ => {}
    }
    if !writer.sends() {
        let plan = registry.plan_revocation(wallet, which, origin).await?;
        warn_of_signed_logins(&plan.signed_logins);
        return writer.carry_out(&describe(plan), 0).await;
    }
    let mut has_begun = false;
    let progress = |_: &Receipt, left| {
        has_begun = true;
        if left > 0 {
            note(&format!("{} to go", show::count(left, "key")));
        }
    };
    let done = registry.revoke_many(wallet, which, origin, progress).await;
    let done = done.map_err(|error| match anyhow::Error::from(error) {
        error if has_begun => error.context("only a part is done (run this again for the rest)"),
        error => error,
    })?;
    if matches!(which, Keys::These(_)) {
        return Ok(writer::report(&done.receipts, 0));
    }
    warn_of_signed_logins(&done.signed_logins);
    let is_cancelled = done.signed_logins == SignedLogins::Cancelled;
    let mut lines = vec![format!("Revoked {} of {wallet}", show::count(done.signers.len(), "key"))];
    lines.extend(is_cancelled.then(|| "Cancelled its unsent signed logins".to_owned()));
    lines.extend(done.receipts.iter().map(show::receipt));
    let mut json = show::receipts_json(&done.receipts);
    json["signedLoginsCancelled"] = is_cancelled.into();
    Ok(Report::new(lines.join("\n"), json))
}

/// Revoking nothing succeeds, so a wrong address or wallet would go unnoticed.
async fn warn_of_empty(writer: &Writer<'_>, which: &Keys, origin: &str) -> Result<()> {
    let wallet = writer.sender.address;
    let plan = writer.registry.plan_revocation(wallet, which, origin).await;
    let plan = plan.map_err(|error| match error {
        // The user asked to revoke, and knows nothing of the reads before it.
        Error::MissingFunction { address, .. } => {
            Error::MissingFunction { address, function: "revokeKey" }
        }
        other => other,
    })?;
    let empty: Vec<_> = plan.keys.iter().filter(|key| key.grants.is_empty()).collect();
    for key in &empty {
        note(&format!(
            "warning: {} held nothing from {wallet} before this, in the registry at {}; if another \
             wallet, such as a Safe, granted to it, pass --identity WALLET --unsigned",
            key.signer,
            writer.registry.address()
        ));
    }
    if empty.is_empty() { Ok(()) } else { confirm_in_vain(writer).await }
}

async fn confirm_in_vain(writer: &Writer<'_>) -> Result<()> {
    writer.confirm("what another wallet granted stays valid. Revoke all the same?").await
}

fn warn_of_signed_logins(signed_logins: &SignedLogins) {
    let cause = match signed_logins {
        SignedLogins::Unsupported => "this earlier release voids them only by `revoke KEY`",
        SignedLogins::ProgramStopped => {
            "the program is stopped, and this earlier front can't cancel them; run this again once \
             it runs"
        }
        _ => return,
    };
    note(&format!("warning: unsent signed logins are not cancelled: {cause}"));
}

fn describe(plan: Plan) -> Vec<Planned> {
    let what = |keys: &[Address]| match keys {
        [] => "cancel all unsent signed logins".to_owned(),
        [key] => format!("revoke {key}"),
        _ => format!("revoke {} keys", keys.len()),
    };
    plan.steps.into_iter().map(|step| (what(&step.signers), step.call)).collect()
}
