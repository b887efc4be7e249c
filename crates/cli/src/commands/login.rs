//! `login`.

use alloy::primitives::{Address, U256};
use anyhow::{Context, Result, bail, ensure};
use session_key_client::{Error, Expiry, Permission, program::STANDARD, text::parse_address};

use super::{
    help, safe,
    shared::{DEFAULT_ORIGIN, describe_login, grantable, hint_if_wallet, warn_if_reviving},
    writer::{Writer, Writing},
};
use crate::{
    input::{amount, expiry::When, file, permissions},
    link::Link,
    names,
    output::{Report, note, wrap},
    settings::Settings,
    show,
};

const EXAMPLES: &str = "Examples:
  session-keys login $KEY -p AddPieces --expires 7d --account main
  session-keys login --request \"$LINK\" --safe-file login.json";

/// Let a key act for your wallet
#[derive(clap::Args)]
#[command(after_help = help::sections(&[EXAMPLES, help::PERMISSIONS, help::TIMES, help::SENT, help::UNSIGNED]))]
pub(crate) struct Args {
    /// The key's address
    #[arg(value_parser = parse_address, required_unless_present = "request")]
    key: Option<Address>,
    /// A permission, in one of the forms below; may be repeated. The key's others stay as they are
    #[arg(short, long, required_unless_present = "request")]
    permission: Vec<String>,
    /// The permissions' last valid second, in one of the forms below [default: 1h]
    #[arg(long, value_name = "WHEN", allow_hyphen_values = true)]
    expires: Option<When>,
    /// The app's name, for the log [default: session-keys]
    #[arg(long, value_name = "TEXT")]
    origin: Option<String>,
    /// Approve the link that `request` printed, or read it from standard input with -. With it,
    /// --permission and --expires can only grant less than was asked
    #[arg(long, value_name = "LINK", conflicts_with_all = ["key", "origin"])]
    request: Option<String>,
    /// Also send the key this much, such as 0.01ether
    #[arg(long, value_name = "AMOUNT", allow_hyphen_values = true, value_parser = amount::parse)]
    fund: Option<U256>,
    #[command(flatten)]
    writing: Writing,
}

/// The login to make, and the chain's time.
struct Terms {
    key: Address,
    permissions: Vec<Permission>,
    expiry: Expiry,
    origin: Option<String>,
    now: u64,
}

pub(super) async fn run(settings: &Settings, args: &Args) -> Result<Report> {
    let (writer, terms) = match &args.request {
        Some(text) => args.requested(settings, read_link(text).context("--request")?).await?,
        None => args.typed(settings).await?,
    };
    let Terms { key, permissions, expiry, origin, now } = terms;
    let (wallet, origin) = (writer.sender.address, origin.as_deref().unwrap_or(DEFAULT_ORIGIN));
    hint_if_wallet(key, wallet);
    warn_if_reviving(&writer.registry, wallet, key, &permissions).await;
    let what = describe_login(key, &permissions, expiry, now);
    if expiry == Expiry::NEVER || args.request.is_some() {
        writer.confirm(&format!("{what}?")).await?;
    }
    let calls = writer.registry.calls();
    let planned = match args.fund {
        None => (what, calls.login(key, expiry, &permissions, origin)),
        Some(value) => (
            format!("{what}, and send it {}", show::ether(value)),
            calls.login_and_fund(key, expiry, &permissions, origin, value),
        ),
    };
    let report =
        writer.carry_out(&[planned], now).await.or_else(|error| match error.downcast_ref() {
            Some(Error::Reverted { .. }) if args.fund.is_some() => {
                bail!("{key} is a contract that can't take ether with 2,300 gas: leave out --fund")
            }
            _ => Err(error),
        })?;
    if writer.leaves_to_others() {
        let remedy = if args.request.is_some() { "ask for a link with" } else { "pass" };
        safe::warn_if_soon("the login", expiry, now, &format!("{remedy} a later --expires"));
    }
    Ok(report)
}

impl Args {
    async fn typed<'a>(&'a self, settings: &'a Settings) -> Result<(Writer<'a>, Terms)> {
        let writer = self.writing.open(settings, self.writing.identity)?;
        let key = self.key.context("name the key")?;
        let permissions = permissions::merge(&self.permission, &[writer.sender.address, key])?;
        let permissions = grantable(key, permissions)?;
        let now = writer.registry.likely_now().await?;
        let expiry = self.expires.clone().unwrap_or_default().resolve(now).context("--expires")?;
        Ok((writer, Terms { key, permissions, expiry, origin: self.origin.clone(), now }))
    }

    async fn requested<'a>(
        &'a self,
        settings: &'a Settings,
        link: Link,
    ) -> Result<(Writer<'a>, Terms)> {
        let writer = self.open_for(settings, &link).await?;
        let (proven, are_all_true) = link.proven();
        proven.into_iter().for_each(names::remember_proven);
        if !are_all_true {
            note("warning: the link gives a permission a name that does not hash to it");
        }
        let (asked, chosen) = (link.asked(), permissions::merge(&self.permission, &[])?);
        let asks_all = chosen.iter().all(|one| asked.contains(one));
        ensure!(asks_all, "--permission names one that the link does not ask for");
        let permissions = grantable(link.key, if chosen.is_empty() { asked } else { chosen })?;
        settings.look_up_names(&writer.registry, permissions.clone()).await;

        let now = writer.registry.likely_now().await?;
        let end = show::time(link.expiry, now);
        ensure!(
            link.expiry.is_valid_at(now),
            "the link asks for a login until {end}: ask for a new one"
        );
        let shortened = self.expires.as_ref().map(|when| when.resolve(now)).transpose();
        let expiry = shortened.context("--expires")?.unwrap_or(link.expiry);
        ensure!(expiry <= link.expiry, "--expires is later than the link asks for, {end}");
        let app = link.origin.as_deref().map_or("nothing".to_owned(), show::origin_text);
        note(&wrap(
            &format!(
                "The link is for the registry at {}; its app calls itself: {app}",
                link.registry
            ),
            2,
        ));
        Ok((writer, Terms { key: link.key, permissions, expiry, origin: link.origin, now }))
    }

    /// Fails unless the link's registry, wallet and chain agree with the user's own settings.
    async fn open_for<'a>(&'a self, settings: &'a Settings, link: &Link) -> Result<Writer<'a>> {
        let Link { chain_id, registry, wallet, .. } = *link;
        match settings.optional_registry_address()? {
            Some(named) => ensure!(
                named == registry,
                "the link is for the registry at {registry}, not {named}"
            ),
            // The ether goes through the registry, and anyone can write a link.
            None => ensure!(
                self.fund.is_none() || registry == STANDARD.registry,
                "with --fund, name the link's registry yourself: --registry {registry}"
            ),
        }
        let named = self.writing.identity.or(wallet.filter(|_| !self.writing.sends()));
        let writer = self.writing.open_at(settings, named, registry)?;
        let own = writer.sender.address;
        if let Some(wallet) = wallet.filter(|wallet| *wallet != own) {
            bail!(
                "the link asks the wallet {wallet}, not {own}; for that wallet, pass --unsigned or \
                 --safe-file"
            );
        }
        let node_chain = writer.registry.chain_id().await?;
        ensure!(
            node_chain == chain_id,
            "the link is for chain {chain_id}, and the node is on {node_chain}"
        );
        Ok(writer)
    }
}

fn read_link(text: &str) -> Result<Link> {
    if text == "-" { file::read(text.as_ref(), Link::parse) } else { Link::parse(text) }
}
