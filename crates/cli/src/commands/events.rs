//! `history` and `watch`.

use std::{convert::Infallible, time::Duration};

use alloy::providers::Provider;
use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};
use session_key_client::{Error, Event, EventFilter, Expiry, chain_time};

use crate::{
    args::Events,
    failure,
    output::{Progress, Report, note, table},
    settings::{Registry, Settings},
    show,
};

pub(super) async fn history(
    settings: &Settings,
    events: &Events,
    to_block: Option<u64>,
) -> Result<Report> {
    let (first, last) = (events.from_block.unwrap_or(0), to_block.unwrap_or(u64::MAX));
    ensure!(first <= last, "--from-block is after --to-block");
    let (registry, filter) = open(settings, events).await?;
    let mut progress = Progress::start();
    let on_range = |done, last| progress.note(&format!("Read to block {done} of {last}"));
    let events = registry.history(filter, first..=last, on_range).await?;
    let (rows, json): (Vec<_>, Vec<_>) = describe(&registry, &events).await?.into_iter().unzip();
    let text = match rows[..] {
        [] => "No events".to_owned(),
        _ => table(["BLOCK", "TIME", "WALLET", "KEY", "CHANGE"], rows),
    };
    Ok(Report::new(text, json!({ "events": json })))
}

/// Runs until it is stopped. Once it has started, it waits for a node that fails.
pub(super) async fn watch(
    settings: &Settings,
    events: &Events,
    interval: Duration,
) -> Result<Infallible> {
    let (registry, filter) = open(settings, events).await?;
    let mut watcher = registry.watch(filter, events.from_block).await?;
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
        tokio::time::sleep(interval).await;
    }
}

async fn open(settings: &Settings, events: &Events) -> Result<(Registry, EventFilter)> {
    let identity = match events.identity {
        None if !events.everyone => settings.optional_signer()?.map(|wallet| wallet.address()),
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
