//! Amounts of ether, such as `0.01ether` or `5 gwei`.

use alloy::primitives::U256;
use anyhow::{Context, Result, bail, ensure};
use session_key_client::text::trim;

use super::{is_digits, number};

/// Nobody means this many ether, so a bare number from here on is wei, as it is to `cast`.
const LEAST_BARE_WEI: u64 = 1_000_000_000;

/// The amount in wei. It is never rounded.
pub(crate) fn parse(text: &str) -> Result<U256> {
    let text = trim(text).to_lowercase();
    let number = text.trim_end_matches(char::is_alphabetic);
    let unit = &text[number.len()..];
    let number = number.trim_end();
    ensure!(!number.contains(','), "a comma is ambiguous: write an amount like 1000.5ether");
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    ensure!(
        is_digits(&format!("{whole}{fraction}")),
        "an amount is a number and a unit, such as 0.01ether"
    );
    let decimals = match unit {
        "ether" | "eth" => 18,
        "gwei" => 9,
        "wei" | "" => 0,
        _ => bail!("the units are ether, gwei and wei"),
    };
    let fraction = fraction.trim_end_matches('0');
    let no_unit = "the amount needs a unit: ether, gwei or wei";
    ensure!(!unit.is_empty() || fraction.is_empty(), no_unit);
    ensure!(fraction.len() <= decimals, "the amount is finer than one wei");
    let wei = U256::from_str_radix(&format!("0{whole}{fraction:0<decimals$}"), 10);
    let wei = wei.ok().context("the amount is too large")?;
    ensure!(!unit.is_empty() || wei.is_zero() || wei >= U256::from(LEAST_BARE_WEI), no_unit);
    Ok(wei)
}

/// A price for a unit of gas. A bare number is wei however small, since real prices are.
pub(crate) fn parse_gas_price(text: &str) -> Result<u128> {
    let wei = number(text).or_else(|_| parse(text))?;
    wei.try_into().ok().context("the price is too large")
}

pub(crate) fn parse_gas(text: &str) -> Result<u64> {
    let gas = number(text).ok().and_then(|gas| gas.try_into().ok());
    gas.filter(|gas| *gas >= 21_000).context("give a whole number of gas, at least 21000")
}
