//! Blocks, named as `cast` names them.

use std::str::FromStr;

use anyhow::{Context, Error, Result};
use session_key_client::text::trim;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Block {
    Number(u64),
    Latest,
}

impl FromStr for Block {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match trim(text).to_lowercase().as_str() {
            "latest" => Ok(Self::Latest),
            "earliest" => Ok(Self::Number(0)),
            text => super::number(text)
                .ok()
                .and_then(|number| number.try_into().ok())
                .map(Self::Number)
                .context(
                    "a block is a number, in decimal or after 0x in hex, `earliest` or `latest`",
                ),
        }
    }
}
