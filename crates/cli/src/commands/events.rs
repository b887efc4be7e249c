//! `history` and `watch`.

mod entry;
mod listing;

use std::{convert::Infallible, pin::pin, time::Duration};

use alloy::{network::Ethereum, primitives::Address, providers::DynProvider};
use anyhow::{Result, anyhow, bail, ensure};
use session_key_client::{Activity, Error, EventFilter, Update, Watcher, text::parse_address};
use tokio::time::{sleep, timeout};

use self::listing::Listing;
use super::help;
use crate::{
    failure,
    input::{self, block::Block},
    output::{Progress, note},
    settings::{Registry, Settings},
};

/// A read of more log queries than this is announced.
const MANY_QUERIES: u64 = 100;
/// More than this are not spent unasked on blocks that may be older than the registry.
const TOO_MANY_QUERIES: u64 = 1_000;
/// How long a poll may take before `watch` says that it is waiting.
const SILENCE: Duration = Duration::from_secs(3);

/// Show past logins, revocations and cancellations of signed logins
#[derive(clap::Args)]
#[command(after_help = help::sections(&["\
Examples:
  session-keys history
  session-keys history $KEY --identity $WALLET --from-block 0x17d78400 --json

JSON: events; after a failure midway also nextBlock.", help::EVENTS]))]
pub(crate) struct History {
    #[command(flatten)]
    events: Events,
    /// The last block to read: a number, hex, `earliest` or `latest`
    #[arg(long, value_name = "BLOCK", default_value = "latest")]
    to_block: Block,
}

/// Show logins, revocations and cancellations as they happen, and wait out a node that fails
#[derive(clap::Args)]
#[command(after_help = help::sections(&["\
Examples:
  session-keys watch
  session-keys watch --everyone --interval 5 --json

JSON: one event a line. When a reorganisation removes one, a line of the type undone has it in its \
field undone.", help::EVENTS]))]
pub(crate) struct Watch {
    #[command(flatten)]
    events: Events,
    /// Seconds between looks at the chain
    #[arg(long, value_name = "SECONDS", default_value = "1", value_parser = input::seconds)]
    interval: Duration,
}

#[derive(clap::Args)]
struct Events {
    /// Only this wallet's [default: yours, if a private key is given]
    #[arg(long, value_name = "WALLET", value_parser = parse_address)]
    identity: Option<Address>,
    /// Every wallet's
    #[arg(long, conflicts_with = "identity")]
    everyone: bool,
    /// Only this key's
    #[arg(value_parser = parse_address)]
    key: Option<Address>,
    /// The first block to read: a number, hex, `earliest` or `latest`
    #[arg(long, value_name = "BLOCK")]
    from_block: Option<Block>,
}

/// Prints events as they arrive. If the node fails midway, what was printed stands.
pub(super) async fn history(settings: &Settings, args: &History) -> Result<()> {
    let (registry, filter) = open(settings, &args.events).await?;
    let from_block = number(&registry, args.events.from_block).await?;
    let first = from_block.unwrap_or(0);
    let last = match args.to_block {
        Block::Number(number) => number,
        Block::Latest => u64::MAX,
    };
    ensure!(first <= last, "--from-block is after --to-block");
    let mut history = registry.read_activity(filter, first..=last).await?;
    let mut listing = Listing::new(settings.json, registry.likely_now().await?);
    let (mut progress, mut is_announced) = (Progress::start(), false);
    loop {
        match history.next_events().await {
            Ok(Some(events)) => {
                settings.look_up_names(&registry, events.iter().flat_map(entry::permissions)).await;
                listing.print(&events)?;
            }
            Ok(None) => return Ok(listing.finish()?),
            Err(error) if history.next_block() == first => return Err(error.into()),
            Err(error) => {
                let next = history.next_block();
                listing.break_off(next)?;
                let cause = failure::describe(&error.into());
                bail!(
                    "{cause}; all before block {next} is shown, so go on with --from-block {next}"
                );
            }
        }
        let (next, last, queries) =
            (history.next_block(), history.last_block(), history.queries_left());
        if from_block.is_none() && history.is_start_unknown() && queries > TOO_MANY_QUERIES {
            return Err(too_long(&registry, last, queries));
        }
        if queries > MANY_QUERIES && !is_announced {
            note(&format!(
                "Blocks {next} to {last} take about {queries} requests on this node; \
                 a later --from-block makes it fewer"
            ));
            is_announced = true;
        }
        progress.note(&format!("Read to block {} of {last}", next.saturating_sub(1)));
    }
}

fn too_long(registry: &Registry, last: u64, queries: u64) -> anyhow::Error {
    anyhow!(
        "reading all {last} blocks would take about {queries} requests on this node, and it keeps \
         too little state to tell where the registry starts; pass --from-block with the block \
         that created {}, which a block explorer shows, or `--from-block earliest` to read them all",
        registry.address()
    )
}

/// Runs until it is stopped. Once it has started, it waits for a node that fails.
pub(super) async fn watch(settings: &Settings, args: &Watch) -> Result<Infallible> {
    let (registry, filter) = open(settings, &args.events).await?;
    let from_block = number(&registry, args.events.from_block).await?;
    let mut watcher = registry.watch_activity(filter, from_block).await?;
    note("Watching; press Ctrl-C to stop");
    let (mut progress, mut trouble) = (Progress::start(), Trouble::None);
    loop {
        let updates = poll(&mut watcher, &mut trouble).await;
        let entries = updates.iter().map(entry::of);
        if let Some(newest) = entries.clone().map(|entry| entry.timestamp).max() {
            settings.look_up_names(&registry, entries.flat_map(entry::permissions)).await;
            // The time only words "in 2h", so an event does not wait long for it.
            let now = timeout(SILENCE, registry.likely_now()).await.ok().and_then(Result::ok);
            for update in &updates {
                entry::of_update(update, now.unwrap_or(newest)).print(settings.json)?;
            }
        }
        match watcher.blocks_behind() {
            behind @ 1.. if trouble != Trouble::Failing => {
                progress.note(&format!("Catching up: {behind} blocks to go"));
            }
            _ => sleep(args.interval).await,
        }
    }
}

/// What the user has been told about the node. It is not repeated until a poll has been quick.
#[derive(PartialEq)]
enum Trouble {
    None,
    Waiting,
    Failing,
}

async fn poll(
    watcher: &mut Watcher<'_, DynProvider, Ethereum, Activity>,
    trouble: &mut Trouble,
) -> Vec<Update<Activity>> {
    let mut polling = pin!(watcher.updates());
    let (outcome, speed) = match timeout(SILENCE, &mut polling).await {
        Ok(outcome) => (outcome, Trouble::None),
        Err(_) => {
            if *trouble == Trouble::None {
                note("warning: the node is slow, behind or down; still trying");
            }
            (polling.await, Trouble::Waiting)
        }
    };
    match outcome {
        Ok(updates) => {
            *trouble = speed;
            return updates;
        }
        Err(_) if *trouble == Trouble::Failing => {}
        Err(error) => note(&format!("warning: {}; still trying", failure::describe(&error.into()))),
    }
    *trouble = Trouble::Failing;
    Vec::new()
}

async fn number(registry: &Registry, block: Option<Block>) -> Result<Option<u64>, Error> {
    Ok(match block {
        None => None,
        Some(Block::Number(number)) => Some(number),
        Some(Block::Latest) => Some(registry.head().await?),
    })
}

async fn open(settings: &Settings, events: &Events) -> Result<(Registry, EventFilter)> {
    let identity = match events.identity {
        None if !events.everyone => settings.optional_wallet()?,
        named => named,
    };
    let registry = settings.registry()?;
    match registry.probe().await {
        // The logs of a stopped program can still be read.
        Err(error @ (Error::Inactive { .. } | Error::InactiveBehindFront { .. })) => {
            note(&format!("warning: {}", failure::describe(&error.into())))
        }
        other => other?,
    }
    Ok((registry, EventFilter { identity, signer: events.key }))
}
