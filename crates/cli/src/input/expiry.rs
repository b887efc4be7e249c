//! Expiries and deadlines: a duration, an ISO date or time, Unix seconds or `never`.

use std::str::FromStr;

use alloy::primitives::U256;
use anyhow::{Context, Error, Result, bail, ensure};
use jiff::{Span, Timestamp, Zoned, civil::DateTime, tz::TimeZone};
use session_key_client::{Expiry, text::trim};

use super::is_digits;

/// The year 5138 in seconds, and 1973 in milliseconds.
const LEAST_MILLISECONDS: u64 = 100_000_000_000;
/// Too large to be the present in any unit.
const PAST_NANOSECONDS: u64 = 10_000_000_000_000_000_000;
/// 2001. A smaller number is more likely a duration or a date that lacks its punctuation.
const LEAST_SECONDS: u64 = 1_000_000_000;
const TOO_FAR: &str = "that is too far off: use `never`";
const FORMS: &str = "give a duration (90m, 1h30m, 7d), an ISO date or time (2030-01-02, \
                     2030-01-02T15:04Z), Unix seconds or `never`";

/// An expiry as typed. What it means can depend on the chain's time.
#[derive(Clone, Debug)]
pub(crate) enum When {
    At(Expiry),
    After(Span),
}

impl When {
    /// Refuses what has passed by `now`.
    pub(crate) fn resolve(&self, now: u64) -> Result<Expiry> {
        let expiry = match self {
            Self::At(expiry) => *expiry,
            Self::After(span) => {
                let start = Timestamp::from_second(now.try_into()?)?.to_zoned(TimeZone::UTC);
                let end = start.checked_add(span).ok().context(TOO_FAR)?;
                to_expiry(end.timestamp())?
            }
        };
        ensure!(
            !matches!(self, Self::After(_)) || expiry > Expiry::at(now),
            "that is less than a second"
        );
        ensure!(
            expiry.is_valid_at(now),
            "{expiry} is in the past: the time is {}",
            Expiry::at(now)
        );
        Ok(expiry)
    }
}

impl Default for When {
    fn default() -> Self {
        Self::After(Span::new().hours(1))
    }
}

impl FromStr for When {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let typed = trim(text).split_whitespace().collect::<Vec<_>>().join(" ");
        let text = typed.to_lowercase();
        if text == "never" {
            return Ok(Self::At(Expiry::NEVER));
        }
        if is_digits(&text) {
            return parse_unix(&text).map(Self::At);
        }
        let numbers: Vec<&str> = text.splitn(3, ['-', '/', '.']).collect();
        if let [first, second, third] = numbers[..]
            && is_digits(first)
            && is_digits(second)
            && third.starts_with(|character: char| character.is_ascii_digit())
        {
            ensure!(
                first.len() >= 4,
                "day and month are ambiguous in that date: write it as YYYY-MM-DD"
            );
            ensure!(first != "9999", TOO_FAR);
            return parse_iso(&typed).map(Self::At);
        }
        if typed.strip_suffix('M').is_some_and(|count| is_digits(count.trim())) {
            bail!("M is ambiguous: write m for minutes or mo for months");
        }
        let span: Span = text.strip_prefix("in ").unwrap_or(&text).parse().ok().context(FORMS)?;
        ensure!(!span.is_negative(), "a negative duration ends in the past");
        ensure!(
            !text.contains(':'),
            "that could be a time of day: write a duration like 1h30m, or add the date"
        );
        Ok(Self::After(span))
    }
}

/// An expiry that a program wrote. Each has its own huge number for "never", so those are taken.
pub(crate) fn of_number(number: U256) -> Result<Expiry> {
    match number >= U256::from(PAST_NANOSECONDS) {
        true => Ok(Expiry(number)),
        false => parse_unix(&number.to_string()),
    }
}

fn parse_unix(digits: &str) -> Result<Expiry> {
    let number = U256::from_str_radix(digits, 10).ok();
    if number == Some(U256::MAX) {
        return Ok(Expiry::NEVER);
    }
    match number.map_or(u64::MAX, |number| number.saturating_to()) {
        ..LEAST_SECONDS => bail!(
            "as Unix seconds that is long in the past: a duration needs a unit (3600s), and a date hyphens (2030-01-02)"
        ),
        seconds @ ..LEAST_MILLISECONDS => Ok(Expiry::at(seconds)),
        milliseconds if milliseconds < LEAST_MILLISECONDS * 1000 => {
            bail!("that looks like milliseconds: in Unix seconds it is {}", milliseconds / 1000)
        }
        _ => bail!(
            "that is too large for Unix seconds, and even for milliseconds: for no expiry use `never`"
        ),
    }
}

fn parse_iso(text: &str) -> Result<Expiry> {
    let upper = text.to_uppercase();
    let text = match upper.strip_suffix("UTC") {
        Some(time) if time.contains(':') => format!("{}Z", time.trim_end()),
        Some(date) => date.trim_end().to_owned(),
        None => text.replace(" +", "+").replace(" -", "-"),
    };
    // A civil time would drop an offset or a zone in silence, so it is tried last.
    let time = if text.contains('[') {
        text.parse::<Zoned>().map(|time| time.timestamp())
    } else {
        text.parse::<Timestamp>().or_else(|error| match text.rfind(['+', '-']) {
            Some(sign) if sign > "YYYY-MM".len() => Err(error),
            _ => TimeZone::UTC.to_timestamp(text.parse::<DateTime>()?),
        })
    };
    to_expiry(
        time.ok().context(
            "that is not a real date or time in the form 2030-01-02 or 2030-01-02T15:04Z",
        )?,
    )
}

fn to_expiry(time: Timestamp) -> Result<Expiry> {
    ensure!(time.to_zoned(TimeZone::UTC).year() < 9999, TOO_FAR);
    let seconds = u64::try_from(time.as_second()).ok().filter(|seconds| *seconds > 0);
    seconds.map(Expiry::at).context("that is long in the past")
}
