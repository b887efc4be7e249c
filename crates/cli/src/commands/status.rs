//! `status`.

use alloy::primitives::Address;
use anyhow::Result;
use serde_json::{Value, json};
use session_key_client::{
    Error, Expiry,
    program::{Release, STANDARD, State, Status},
};

use crate::{
    failure,
    output::{Report, wrap},
    settings::Settings,
    show,
};

const LABEL_WIDTH: usize = 12;
const FRESH_STORAGE: &str = "began empty, as the standard address proves";
const ANY_STORAGE: &str = "not proven: this is not the standard address, so whoever deployed it \
                           could have set its storage";

/// Show whether the program runs and for how long; exit with 1 if it needs attention
#[derive(clap::Args)]
#[command(after_help = "Example:
  session-keys status --min-days 60

JSON: registry, front, program, standard, state (active, not-activated, expired or outdated), \
secondsLeft, version and stylusVersion (the program's Stylus version and the chain's), cached, \
codeHash, release, frontRelease, thisRelease, programThisRelease, frontThisRelease, earlierRelease, \
activationPaused, and attention (null, or the reason for exit code 1). For EVM code, such as the \
Solidity contract, state is evm and most fields are absent.")]
pub(crate) struct Args {
    /// Exit with 1 when fewer days than this are left
    #[arg(long, value_name = "DAYS", default_value_t = 30)]
    min_days: u32,
}

pub(super) async fn run(settings: &Settings, &Args { min_days }: &Args) -> Result<Report> {
    let registry = settings.registry()?;
    let address = registry.address();
    let status = match settings.program()?.status().await {
        Err(Error::NotAProgram { .. }) => {
            registry.probe().await?;
            return Ok(evm_report(address));
        }
        other => other?,
    };
    let release = Release::of(&status.code);
    let is_known = release.is_some() && status.front.is_none_or(|front| front.release.is_some());
    if status.state == State::Active && !is_known {
        registry.probe().await?;
    }
    let is_expiring = status.seconds_left < u64::from(min_days) * 86_400;
    let attention = status.stoppage().map(|error| failure::describe(&error.into())).or_else(|| {
        is_expiring
            .then(|| format!("fewer than {min_days} days are left; run `session-keys keepalive`"))
    });
    let is_good = attention.is_none();
    let findings = Findings { address, status, release, attention };
    Ok(Report { text: findings.text(registry.likely_now().await?), json: findings.json(), is_good })
}

struct Findings {
    address: Address,
    status: Status,
    release: Option<&'static Release>,
    attention: Option<String>,
}

impl Findings {
    /// The state's name, and the Stylus version that the program was activated for.
    fn state(&self) -> (&'static str, Option<u16>) {
        match self.status.state {
            State::Active => ("active", Some(self.status.stylus_version)),
            State::Expired => ("expired", None),
            State::Outdated { version } => ("outdated", Some(version)),
            _ => ("not-activated", None),
        }
    }

    /// Code proves nothing about storage, but an address that follows from the creation code does.
    fn is_standard(&self) -> bool {
        self.address == STANDARD.registry
            && self.status.program == STANDARD.program
            && self.status.front.is_some_and(|front| front.is_this_release)
            && self.release.is_some_and(Release::is_current)
    }

    fn text(&self, now: u64) -> String {
        let (status, (state, version)) = (&self.status, self.state());
        let mut rows = vec![("Registry", self.address.to_string())];
        if let Some(front) = status.front {
            let mut whose = whose(front.release);
            if front.release.is_some() && !front.cancels_signed_logins {
                whose += ", which can't cancel signed logins while the program is stopped";
            }
            rows.extend([("Front", whose), ("Program", status.program.to_string())]);
        }
        rows.push(("State", state.replace('-', " ")));
        if status.state == State::Active {
            let expiry = Expiry::at(now.saturating_add(status.seconds_left));
            rows.push(("Expires", show::time(expiry, now)));
        }
        let version = version.map_or("none".to_owned(), |version| version.to_string());
        let activation = match status.activation_paused {
            true => "paused: if the program stops, nobody can restart it",
            false => "open",
        };
        rows.extend([
            ("Version", format!("{version} (the chain runs Stylus {})", status.stylus_version)),
            ("Cached", if status.cached { "yes" } else { "no" }.to_owned()),
            ("Code", whose(self.release)),
            ("Storage", if self.is_standard() { FRESH_STORAGE } else { ANY_STORAGE }.to_owned()),
            ("Activation", activation.to_owned()),
        ]);
        rows.extend(self.attention.clone().map(|advice| ("Attention", advice)));
        let line = |(label, text)| wrap(&format!("{label:LABEL_WIDTH$}{text}"), LABEL_WIDTH);
        rows.into_iter().map(line).collect::<Vec<_>>().join("\n")
    }

    fn json(&self) -> Value {
        let (status, (state, version)) = (&self.status, self.state());
        let is_our_program = self.release.is_some_and(Release::is_current);
        let is_our_front = status.front.map(|front| front.is_this_release);
        json!({
            "registry": show::address_json(self.address),
            "front": status.front.map(|front| show::address_json(front.address)),
            "program": show::address_json(status.program),
            "state": state,
            "secondsLeft": status.seconds_left,
            "version": version,
            "stylusVersion": status.stylus_version,
            "cached": status.cached,
            "codeHash": status.code.hash(),
            "thisRelease": is_our_program && is_our_front != Some(false),
            "programThisRelease": is_our_program,
            "frontThisRelease": is_our_front,
            "earlierRelease": self.release.is_some() && !is_our_program,
            "release": self.release.map(Release::version),
            "frontRelease": status.front.and_then(|front| front.release).map(Release::version),
            "standard": self.is_standard(),
            "activationPaused": status.activation_paused,
            "attention": self.attention,
        })
    }
}

fn whose(release: Option<&Release>) -> String {
    match release {
        Some(release) if release.is_current() => format!("this release's ({})", release.version()),
        Some(release) => format!("an earlier release ({})", release.version()),
        None => {
            format!("NOT this release's ({}), nor an earlier one's", Release::current().version())
        }
    }
}

fn evm_report(address: Address) -> Report {
    let text = format!(
        "The registry at {address} is EVM code, which does not expire. If it is a proxy, run \
         `status` on the program behind it. Whoever deployed it could have set its storage"
    );
    let json = json!({ "registry": show::address_json(address), "state": "evm", "thisRelease": false, "standard": false, "attention": null });
    Report::new(wrap(&text, 0), json)
}
