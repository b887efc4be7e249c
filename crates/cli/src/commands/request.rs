//! `request`: a link at which a wallet can approve a login, and the wait for it.

use std::time::Duration;

use alloy::{primitives::Address, transports::http::reqwest::Url};
use anyhow::{Context, Result, ensure};
use serde_json::json;
use session_key_client::{
    Change, Checked, EventFilter, Expiry, Permission, Watcher, text::parse_address,
};
use tokio::time::{Instant, sleep};

use super::{
    check,
    shared::{Grant, hint_if_wallet},
};
use crate::{
    failure,
    input::{self, variable},
    names,
    output::{Report, note},
    secrets,
    settings::{Registry, Settings},
    show, transport,
};

/// Where `scripts/console` serves the page.
const LOCAL_PAGE: &str = "http://127.0.0.1:8540/";

/// Print a link at which a wallet can approve a key, and wait until it has
#[derive(clap::Args)]
#[command(after_help = "Example:
  session-keys request $KEY -p AddPieces --expires 7d --identity $WALLET --origin uploader")]
pub(crate) struct Args {
    #[command(flatten)]
    grant: Grant,
    /// The wallet that is asked [default: whichever grants first]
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
    #[arg(long, conflicts_with = "wait")]
    no_wait: bool,
    /// Seconds between looks at the chain
    #[arg(long, value_name = "SECONDS", default_value = "1", value_parser = input::seconds)]
    interval: Duration,
}

struct Request<'a> {
    args: &'a Args,
    registry: Registry,
    permissions: Vec<Permission>,
    expiry: Expiry,
}

pub(super) async fn run(settings: &Settings, args: &Args) -> Result<Report> {
    let (key, registry) = (args.grant.key, settings.registry()?);
    let permissions = args.grant.permissions(args.identity.as_slice())?;
    args.identity.inspect(|wallet| hint_if_wallet(key, *wallet));
    registry.probe().await?;
    let expiry = args.grant.expiry(registry.now().await?)?;
    // Before the link is out, so that no approval comes too early to be seen.
    let filter = EventFilter { identity: args.identity, signer: Some(key) };
    let watcher = registry.watch(filter, None).await?;
    let request = Request { args, registry: registry.clone(), permissions, expiry };
    let link = request.link(settings).await?.to_string();
    let link = Report::new(link.clone(), json!({ "link": link }));
    if args.no_wait {
        return Ok(link);
    }
    link.print(settings.json).ok().context("nobody reads the link")?;
    note("Open that link where the wallet is. Waiting for the grant; press Ctrl-C to stop");
    let (wallet, checked) = request.wait(watcher).await?;
    if args.identity.is_none() {
        note("note: any wallet can grant to any key, so see that this one is yours");
    }
    let mut report = check::report(wallet, key, &checked);
    report.text = format!("Granted by {wallet}\n{}", report.text);
    Ok(report)
}

impl Request<'_> {
    async fn link(&self, settings: &Settings) -> Result<Url> {
        let args = self.args;
        let named = || variable("SESSION_KEY_PAGE").unwrap_or(LOCAL_PAGE.to_owned());
        let mut link = match &args.page {
            Some(page) => page.clone(),
            None => input::http_url(&named()).context("SESSION_KEY_PAGE")?,
        };
        let node = settings.node_url()?;
        // Any other URL may hold an API key, even in its host's name.
        let is_harmless = transport::is_loopback(&node) && secrets::is_bare(&node);
        let local = is_harmless.then(|| node.origin().ascii_serialization());
        let rpc = args.link_rpc.as_ref().map(Url::to_string).or(local);
        let mut pairs = form_urlencoded::Serializer::new(String::new());
        pairs.append_pair("chain", &self.registry.chain_id().await?.to_string());
        pairs.append_pair("registry", &self.registry.address().to_string());
        pairs.extend_pairs(rpc.map(|rpc| ("rpc", rpc)));
        pairs.extend_pairs(args.identity.map(|wallet| ("wallet", wallet.to_string())));
        pairs.append_pair("key", &args.grant.key.to_string());
        pairs.append_pair("expiry", &self.expiry.0.to_string());
        pairs.append_pair("origin", &args.grant.origin.name);
        pairs.extend_pairs(self.permissions.iter().map(|one| ("permission", with_preimage(*one))));
        link.set_fragment(Some(&pairs.finish()));
        Ok(link)
    }

    async fn wait(&self, mut watcher: Watching<'_>) -> Result<(Address, Checked)> {
        let start = Instant::now();
        let mut grants = Vec::new();
        let mut is_failing = false;
        loop {
            match self.look(&mut watcher, &mut grants).await {
                Ok(Outcome::Granted(wallet, checked)) => return Ok((wallet, checked)),
                Ok(Outcome::Nothing { now }) => {
                    let time = show::time(self.expiry, now);
                    ensure!(self.expiry.is_valid_at(now), "no wallet granted it before {time}");
                    is_failing = false;
                }
                Err(error) if !error.is_transient() => return Err(error.into()),
                Err(_) if is_failing => {}
                Err(error) => {
                    note(&format!("warning: {}; still trying", failure::describe(&error.into())));
                    is_failing = true;
                }
            }
            if let Some(wait) = self.args.wait {
                ensure!(
                    start.elapsed() < wait,
                    "no grant came within {wait:?}; the link still works"
                );
            }
            sleep(self.args.interval).await;
        }
    }

    /// An event only says where to look: the answer comes from what the registry holds now.
    /// `grants` keeps each wallet and expiry that was logged.
    async fn look(
        &self,
        watcher: &mut Watching<'_>,
        grants: &mut Vec<(Address, Expiry)>,
    ) -> session_key_client::Result<Outcome> {
        for event in watcher.poll().await? {
            if let Change::Granted { permissions, expiry, .. } = event.change
                && permissions.iter().any(|permission| self.permissions.contains(permission))
            {
                grants.push((event.identity, expiry));
            }
        }
        let key = self.args.grant.key;
        for &(wallet, expiry) in grants.iter() {
            let checked = self.registry.check_all(wallet, key, &self.permissions).await?;
            if expiry.is_valid_at(checked.now)
                && checked.grants.iter().any(|one| one.expiry == expiry)
            {
                return Ok(Outcome::Granted(wallet, checked));
            }
        }
        // The wallet may have approved this very link before the command was run again.
        if let Some(wallet) = self.args.identity {
            let checked = self.registry.check_all(wallet, key, &self.permissions).await?;
            let needed = self.expiry.max(Expiry::at(checked.now));
            if checked.grants.iter().all(|grant| grant.expiry >= needed) {
                return Ok(Outcome::Granted(wallet, checked));
            }
        }
        Ok(Outcome::Nothing { now: self.registry.now().await? })
    }
}

type Watching<'a> = Watcher<'a, alloy::providers::DynProvider>;

enum Outcome {
    Granted(Address, Checked),
    Nothing { now: u64 },
}

/// The page shows a permission in words only if they hash to it.
fn with_preimage(permission: Permission) -> String {
    match names::spelling(permission).and_then(|text| Permission::preimage(&text)) {
        Some(preimage) => format!("{}:{preimage}", permission.0),
        None => permission.0.to_string(),
    }
}
