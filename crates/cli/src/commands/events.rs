//! `history` and `watch`.

use std::{convert::Infallible, process::ExitCode, time::Duration};

use alloy::{primitives::Address, providers::Provider};
use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};
use session_key_client::{Error, Event, EventFilter, Expiry, chain_time, text::parse_address};

use crate::{
    failure,
    input::{self, block::Block},
    output::{Progress, Report, note, table},
    settings::{Registry, Settings},
    show,
};

/// Show past logins and revocations
#[derive(clap::Args)]
pub(crate) struct History {
    #[command(flatten)]
    events: Events,
    /// The last block to read: a number, hex, `earliest` or `latest`
    #[arg(long, value_name = "BLOCK", default_value = "latest")]
    to_block: Block,
}

/// Show logins and revocations as they happen
#[derive(clap::Args)]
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

async fn number(registry: &Registry, block: Option<Block>) -> Result<Option<u64>, Error> {
    Ok(match block {
        None => None,
        Some(Block::Number(number)) => Some(number),
        Some(Block::Latest) => Some(registry.provider().get_block_number().await?),
    })
}

pub(super) async fn history(settings: &Settings, args: &History) -> Result<ExitCode> {
    let (registry, filter) = open(settings, &args.events).await?;
    let first = number(&registry, args.events.from_block).await?.unwrap_or(0);
    let last = match args.to_block {
        Block::Number(number) => number,
        Block::Latest => u64::MAX,
    };
    ensure!(first <= last, "--from-block is after --to-block");
    let mut progress = Progress::start();
    let on_range = |done, last| progress.note(&format!("Read to block {done} of {last}"));
    let events = registry.history(filter, first..=last, on_range).await?;
    let (rows, json): (Vec<_>, Vec<_>) = describe(&registry, &events).await?.into_iter().unzip();
    let text = match rows[..] {
        [] => "No events".to_owned(),
        _ => table(["BLOCK", "TIME", "WALLET", "KEY", "CHANGE"], rows),
    };
    Ok(Report::new(text, json!({ "events": json })).print(settings.json)?)
}

/// Runs until it is stopped. Once it has started, it waits for a node that fails.
pub(super) async fn watch(settings: &Settings, args: &Watch) -> Result<Infallible> {
    let (registry, filter) = open(settings, &args.events).await?;
    let first = number(&registry, args.events.from_block).await?;
    let mut watcher = registry.watch(filter, first).await?;
    note("Watching; press Ctrl-C to stop");
    let mut unshown = Vec::new();
    let mut is_failing = false;
    loop {
        let step = async {
            unshown.extend(watcher.poll().await?);
            describe(&registry, &unshown).await
        };
        match step.await {
            Ok(described) => {
                for (row, json) in described {
                    Report::new(row.join("  "), json).print(settings.json)?;
                }
                unshown.clear();
                is_failing = false;
            }
            Err(error) if !is_failing => {
                note(&format!("warning: {error:#}; still trying"));
                is_failing = true;
            }
            Err(_) => {}
        }
        tokio::time::sleep(args.interval).await;
    }
}

async fn open(settings: &Settings, events: &Events) -> Result<(Registry, EventFilter)> {
    let identity = match events.identity {
        None if !events.everyone => settings.optional_wallet()?,
        named => named,
    };
    let registry = settings.registry(None)?;
    match registry.probe().await {
        // The logs of a stopped program can still be read.
        Err(error @ Error::Inactive { .. }) => {
            note(&format!("warning: {}", failure::describe(&error.into())))
        }
        other => other?,
    }
    Ok((registry, EventFilter { identity, signer: events.key }))
}

/// Each event as a row and as JSON, with its block's time.
async fn describe(registry: &Registry, events: &[Event]) -> Result<Vec<([String; 5], Value)>> {
    if events.is_empty() {
        return Ok(Vec::new());
    }
    let now = chain_time(registry.provider()).await?;
    let mut progress = Progress::start();
    let mut described = Vec::new();
    for same_block in events.chunk_by(|a, b| a.block == b.block) {
        let number = same_block[0].block;
        let block =
            registry.provider().get_block_by_number(number.into()).await.map_err(Error::from)?;
        let time =
            block.with_context(|| format!("the node has no block {number}"))?.header.timestamp;
        described.extend(same_block.iter().map(|event| describe_one(event, time, now)));
        progress.note(&format!("Read the time of {} of {} events", described.len(), events.len()));
    }
    Ok(described)
}

fn describe_one(event: &Event, time: u64, now: u64) -> ([String; 5], Value) {
    let mut json = show::event_json(event);
    json["timestamp"] = time.into();
    let row = [
        event.block.to_string(),
        show::time(Expiry::at(time), now),
        event.identity.to_string(),
        event.signer.to_string(),
        show::change(&event.change, now),
    ];
    (row, json)
}
