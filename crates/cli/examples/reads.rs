//! Measures `check` of 1 and of 100 permissions, and `list` and `history` for a wallet of 1,000 keys
//! and then of 10,000: HTTP requests, time and memory. `docs/rust.md` has the counts of requests. It
//! reads `/proc`, so it needs Linux.
//!
//! Arguments name the builds of `session-keys` to measure; by default, the one beside this example.

#[allow(unused_imports, reason = "the benchmark injects no faults")]
#[path = "../../client/tests/support/mod.rs"]
mod support;

use std::{
    env, fs,
    ops::Range,
    path::{Path, PathBuf},
    process::{Command, Stdio},
    thread,
    time::{Duration, Instant},
};

use alloy::{providers::Provider, rpc::types::TransactionRequest};
use anyhow::{Context, Result, ensure};
use session_key_client::{Expiry, fwss};
use support::{Net, key, permissions};

const SIZES: [u64; 2] = [1_000, 10_000];
const COMMANDS: [&str; 4] = ["list", "list --json", "history", "history --json"];

#[tokio::main]
async fn main() -> Result<()> {
    let mut builds: Vec<PathBuf> = env::args_os().skip(1).map(Into::into).collect();
    if builds.is_empty() {
        let example = env::current_exe()?;
        builds.push(example.ancestors().nth(2).context("no target folder")?.join("session-keys"));
    }
    let net = Net::devnet().await;
    let (granted, signer) = (permissions(0..100), key(u64::MAX));
    net.login(signer, &granted).await;
    for build in &builds {
        println!("One key, {}", build.display());
        for count in [1, 100] {
            let list = Vec::from_iter(granted[..count].iter().map(|one| one.0.to_string()));
            let command = format!("check {signer} -p {}", list.join(","));
            measure(&net, build, &format!("check of {count}"), &command, 0)?;
        }
    }

    let net = Net::devnet().await;
    let mut keys = 0;
    for size in SIZES {
        log_in(&net, keys..size).await?;
        keys = size;
        for build in &builds {
            println!("{keys} keys, {}", build.display());
            COMMANDS.iter().try_for_each(|command| measure(&net, build, command, command, keys))?;
        }
    }
    Ok(())
}

/// Each in a block of its own, as an app that makes a key for each visit leaves them.
async fn log_in(net: &Net, numbers: Range<u64>) -> Result<()> {
    let (provider, calls) = (net.provider(), net.registry().calls());
    let price = provider.get_gas_price().await?;
    for number in numbers {
        let call = calls.login(key(number), Expiry::NEVER, fwss::ALL, "benchmark");
        let request = TransactionRequest::default().to(call.to).input(call.data.into());
        drop(provider.send_transaction(request.gas_limit(1_000_000).gas_price(2 * price)).await?);
    }
    Ok(())
}

/// The command must succeed, and show so many of the keys that `log_in` made.
fn measure(net: &Net, build: &Path, name: &str, command: &str, keys: u64) -> Result<()> {
    let (gateway, output) = (net.gateway(), tempfile::NamedTempFile::new()?);
    let start = Instant::now();
    let mut child = Command::new(build)
        .args(command.split(' '))
        .args(["--rpc-url", &gateway.url, "--timeout", "300"])
        .args(["--registry", &net.address.to_string(), "--identity", &net.identity.to_string()])
        .stdout(output.reopen()?)
        .stderr(Stdio::null())
        .spawn()?;
    let (mut peak_kib, mut own_time) = (0, Duration::ZERO);
    while child.try_wait()?.is_none() {
        (peak_kib, own_time) = usage(child.id()).unwrap_or((peak_kib, own_time));
        thread::sleep(Duration::from_millis(5));
    }
    let time = start.elapsed();
    let shown = fs::read_to_string(output.path())?.matches("AddPieces").count();
    ensure!(child.wait()?.success() && shown as u64 == keys, "`{name}` showed {shown} keys");
    println!(
        "  {name:<16}{:>6} requests {:>7.2} s, of its own {:>6.2} s {:>5} MiB",
        gateway.round_trips(),
        time.as_secs_f64(),
        own_time.as_secs_f64(),
        peak_kib / 1024
    );
    Ok(())
}

/// A process's peak resident memory in KiB, and the processor time of its main thread.
fn usage(process: u32) -> Option<(u64, Duration)> {
    let number_after = |file: &str, label: &str| -> Option<u64> {
        let text = fs::read_to_string(format!("/proc/{process}/{file}")).ok()?;
        text.split_once(label)?.1.split_whitespace().next()?.parse().ok()
    };
    Some((number_after("status", "VmHWM:")?, Duration::from_nanos(number_after("schedstat", "")?)))
}
