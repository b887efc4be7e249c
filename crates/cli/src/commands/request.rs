//! `request`: a link at which a wallet can approve a login, and the wait for it.

mod approval;

use std::time::Duration;

use alloy::{
    primitives::{Address, U256},
    transports::http::reqwest::Url,
};
use anyhow::{Context, Result, ensure};
use serde_json::json;
use session_key_client::{Checked, Expiry, Permission, rpc, text::parse_address};
use tokio::time::{Instant, sleep};

use self::approval::{Approval, Asked};
use super::{
    check, help,
    shared::{Grant, hint_if_wallet, warn_if_reviving},
};
use crate::{
    failure,
    input::{self, expiry::When, variable},
    link::Link,
    names,
    output::{Report, note},
    secrets,
    settings::{Registry, Settings},
    show,
};

/// However short the wait, there is time for one look at the chain.
const SHORTEST_BOUND: Duration = Duration::from_secs(2);
/// Where `scripts/console` serves the page.
const LOCAL_PAGE: &str = "http://127.0.0.1:8540/";

const EXAMPLE: &str = "Example:
  session-keys request $KEY -p AddPieces --expires 7d --identity $WALLET --origin uploader

The owner may grant less than is asked. The exit code is 0 if all the permissions are valid, and 1 \
if only some are. A grant from before this run counts if it has all the permissions, and still lasts \
three quarters of the duration, or until the time, that is asked for.

JSON: one object with link; then one with the fields of `check`, requestedExpiry and shortened.";

/// Print a link at which a wallet can approve a key, and wait until it has
#[derive(clap::Args)]
#[command(after_help = help::sections(&[EXAMPLE, help::PERMISSIONS, help::TIMES]))]
pub(crate) struct Args {
    #[command(flatten)]
    grant: Grant,
    /// The wallet that is asked [default: that of --from, or else whichever grants first]
    #[arg(long, value_name = "WALLET", value_parser = parse_address)]
    identity: Option<Address>,
    /// Where the page is served [env: SESSION_KEY_PAGE] [default: where scripts/console serves it]
    #[arg(long, value_name = "URL", value_parser = input::http_url)]
    page: Option<Url>,
    /// A node for the page to use; whoever gets the link sees it [default: yours, if it is local]
    #[arg(long, value_name = "URL", value_parser = input::http_url)]
    link_rpc: Option<Url>,
    /// Give up after so many seconds [default: at the expiry]
    #[arg(long, value_name = "SECONDS", value_parser = input::seconds)]
    wait: Option<Duration>,
    /// Only print the link
    #[arg(long, conflicts_with_all = ["wait", "interval"])]
    pub(super) no_wait: bool,
    /// Seconds between looks at the chain
    #[arg(long, value_name = "SECONDS", default_value = "1", value_parser = input::seconds)]
    interval: Duration,
}

pub(super) async fn run(settings: &Settings, args: &Args) -> Result<Report> {
    match args.wait {
        Some(wait) => rpc::within(wait.max(SHORTEST_BOUND), request(settings, args)).await,
        None => request(settings, args).await,
    }
}

async fn request(settings: &Settings, args: &Args) -> Result<Report> {
    let (start, key, registry) = (Instant::now(), args.grant.key, settings.registry()?);
    let wallet = args.identity.or_else(|| settings.wallet.named_sender());
    let permissions = args.grant.permissions(wallet.as_slice())?;
    registry.probe().await?;
    if let Some(wallet) = wallet {
        hint_if_wallet(key, wallet);
        warn_if_reviving(&registry, wallet, key, &permissions).await;
    }
    let now = registry.now().await?;
    let expiry = args.grant.expiry(now)?;
    // A duration ends later on every run, so an approval of the last run's link falls a little short.
    let duration =
        matches!(args.grant.expires, When::After(_)).then(|| expiry.0.saturating_to::<u64>() - now);
    let enough = duration.map_or(expiry, |seconds| Expiry::at(now + seconds * 3 / 4));
    let asked = Asked { wallet, key, permissions, enough };
    // Before the link is out, so that no approval comes too early to be seen.
    let approval = Approval::watch(&registry, &asked).await?;
    let link = args.link(settings, &registry, &asked, expiry).await?.to_string();
    let link = Report::new(link.clone(), json!({ "link": link }));
    if args.no_wait {
        return Ok(link);
    }
    link.print(settings.json).ok().context("nobody reads the link")?;
    note("Open that link where the wallet is. Waiting for the grant; press Ctrl-C to stop");
    let (granter, checked) = args.wait_for(approval, &registry, expiry, start).await?;
    if wallet.is_none() {
        note("note: any wallet can grant to any key, so see that this one is yours");
    }
    // A rerun asks for a slightly later end, which does not make the approval a short one.
    let slack = duration.map_or(0, |seconds| (seconds / 20).min(60));
    Ok(report(granter, key, &checked, expiry, slack))
}

fn report(wallet: Address, key: Address, checked: &Checked, asked: Expiry, slack: u64) -> Report {
    let now = checked.now;
    let ends = checked.grants.iter().map(|grant| grant.expiry).filter(|end| end.is_valid_at(now));
    let shortened = ends.min().filter(|end| end.0.saturating_add(U256::from(slack)) < asked.0);
    if let Some(end) = shortened {
        let (end, asked) = (show::time(end, now), show::time(asked, now));
        note(&format!("warning: less time was granted than asked for: until {end}, not {asked}"));
    }
    let mut report = check::report(wallet, key, checked);
    report.text = format!("Granted by {wallet}\n{}", report.text);
    report.json["requestedExpiry"] = asked.0.to_string().into();
    report.json["shortened"] = shortened.is_some().into();
    report
}

impl Args {
    async fn link(
        &self,
        settings: &Settings,
        registry: &Registry,
        asked: &Asked,
        expiry: Expiry,
    ) -> Result<Url> {
        let named = || variable("SESSION_KEY_PAGE").unwrap_or(LOCAL_PAGE.to_owned());
        let mut page = match &self.page {
            Some(page) => page.clone(),
            None => input::http_url(&named()).context("SESSION_KEY_PAGE")?,
        };
        let node = settings.node_url()?;
        // Any other URL may hold an API key, even in its host's name.
        let is_harmless = rpc::is_loopback(&node) && secrets::is_bare(&node);
        let local = is_harmless.then(|| node.origin().ascii_serialization());
        let link = Link {
            chain_id: registry.chain_id().await?,
            registry: registry.address(),
            rpc: self.link_rpc.as_ref().map(Url::to_string).or(local),
            wallet: asked.wallet,
            key: asked.key,
            expiry,
            origin: Some(self.grant.origin.name.clone()),
            permissions: asked.permissions.iter().map(|&one| (one, preimage(one))).collect(),
        };
        page.set_fragment(Some(&link.fragment()?));
        Ok(page)
    }

    async fn wait_for(
        &self,
        mut approval: Approval<'_>,
        registry: &Registry,
        expiry: Expiry,
        start: Instant,
    ) -> Result<(Address, Checked)> {
        let (wait, mut is_failing) = (self.wait.unwrap_or(Duration::MAX), false);
        loop {
            let now = match approval.look().await {
                Ok(Some(approved)) => return Ok(approved),
                Ok(None) => registry.now().await,
                Err(error) => Err(error),
            };
            let left = wait.saturating_sub(start.elapsed());
            ensure!(!left.is_zero(), "no grant came within {wait:?}; the link still works");
            match now {
                Ok(now) => {
                    let time = show::time(expiry, now);
                    ensure!(expiry.is_valid_at(now), "no wallet granted it before {time}");
                    is_failing = false;
                }
                Err(error) if !error.is_transient() => return Err(error.into()),
                Err(_) if is_failing => {}
                Err(error) => {
                    note(&format!("warning: {}; still trying", failure::describe(&error.into())));
                    is_failing = true;
                }
            }
            sleep(self.interval.min(left)).await;
        }
    }
}

/// The page shows a permission in words only if they hash to it.
fn preimage(permission: Permission) -> Option<String> {
    Permission::preimage(&names::spelling(permission)?)
}
