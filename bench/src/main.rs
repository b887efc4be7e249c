//! Measures gas beside the Solidity twin and the plain SDK port. `scripts/bench` runs it.

mod contenders;
mod report;
mod scenarios;
mod targets;

use std::{env, fs, process::ExitCode};

use alloy::sol_types::SolCall;
use registry_harness::{IDENTITY, KEY, STRANGER, abi::expiry_of, permissions, repository};

use crate::{contenders::Arena, scenarios::after_login};

const USAGE: &str = "Usage: scripts/bench [--check | --write]

Prints gas beside the Solidity twin and the plain SDK port, and fails when a target is missed.
  --check  also fail when the snapshot, the tables or the chart in the docs differ from today's figures
  --write  update those";

const START: &str = "<!-- scripts/bench --write makes what follows -->";
const END: &str = "<!-- end of what scripts/bench makes -->";

fn main() -> ExitCode {
    let mode = env::args().skip(1).collect::<Vec<_>>().join(" ");
    if !matches!(&mode[..], "" | "--check" | "--write") {
        println!("{USAGE}");
        return ExitCode::from(if matches!(&mode[..], "--help" | "-h") { 0 } else { 2 });
    }
    let arena = Arena::deploy();
    let sections = [
        ("Reads", arena.reads()),
        ("Writes", arena.writes()),
        ("Deployment", arena.deployment()),
        ("By the number of permissions", arena.by_length()),
    ];
    let tables: Vec<_> = (sections.iter())
        .map(|(title, rows)| format!("### {title}\n\n{}\n\n", report::comparison(rows)))
        .collect();
    let breakdown = format!("### Where a cached check's gas goes\n\n{}\n", check_breakdown(&arena));
    println!("{}{breakdown}", tables.concat());

    let rows: Vec<_> = sections.iter().flat_map(|(_, rows)| rows).collect();
    let charted: Vec<_> = sections[..2].iter().flat_map(|(_, rows)| rows).collect();
    let files = [
        (
            "bench/gas-snapshot.json",
            serde_json::to_string_pretty(&rows).expect("plain data") + "\n",
        ),
        ("docs/gas.svg", report::chart(&charted)),
        page_with("docs/gas.md", &(tables[..3].concat() + &breakdown)),
        page_with("README.md", &(report::headline(&rows) + "\n")),
    ];
    let mut faults = targets::missed(&rows);
    for (path, text) in files {
        if mode == "--write" {
            fs::write(repository(path), text).expect(path);
        } else if mode == "--check" && fs::read_to_string(repository(path)).ok() != Some(text) {
            faults.push(format!(
                "{path} has other figures; if that is meant, run scripts/bench --write"
            ));
        }
    }
    faults.iter().for_each(|fault| eprintln!("error: {fault}"));
    ExitCode::from(u8::from(!faults.is_empty()))
}

fn check_breakdown(arena: &Arena) -> String {
    let world = after_login(arena.world(arena.ours, true), IDENTITY, KEY, 4);
    let check = world.tx(STRANGER, expiry_of(IDENTITY, KEY, permissions(0..1)[0]).abi_encode());
    report::breakdown(&world.chain.profile(&check).expect("a valid call"))
}

fn page_with(path: &'static str, tables: &str) -> (&'static str, String) {
    let page = fs::read_to_string(repository(path)).expect(path);
    let (before, rest) = page.split_once(START).expect(START);
    let (_, after) = rest.split_once(END).expect(END);
    (path, format!("{before}{START}\n\n{tables}\n{END}{after}"))
}
