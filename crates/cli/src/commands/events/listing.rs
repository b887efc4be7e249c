//! `history`'s list or one JSON object, written piece by piece.

use std::io::{self, Write};

use super::entry::{self, Entry};
use crate::output::{ascii, line};

pub(super) struct Listing {
    as_json: bool,
    now: u64,
    has_begun: bool,
}

impl Listing {
    pub(super) fn new(as_json: bool, now: u64) -> Self {
        Self { as_json, now, has_begun: false }
    }

    pub(super) fn print(&mut self, events: &[Entry]) -> io::Result<()> {
        for event in events {
            if self.as_json {
                let before = if self.has_begun { "," } else { r#"{"events":["# };
                write!(io::stdout(), "{before}{}", ascii(&entry::json(event).to_string()))?;
            } else {
                line(&entry::text(event, self.now))?;
            }
            self.has_begun = true;
        }
        io::stdout().flush()
    }

    pub(super) fn finish(self) -> io::Result<()> {
        match (self.as_json, self.has_begun) {
            (true, true) => line("]}"),
            (true, false) => line(r#"{"events":[]}"#),
            (false, true) => Ok(()),
            (false, false) => line("No events"),
        }
    }

    /// Closes the JSON of a read that failed, so that what it got can still be parsed.
    pub(super) fn break_off(self, next_block: u64) -> io::Result<()> {
        if self.as_json && self.has_begun {
            line(&format!(r#"],"nextBlock":{next_block}}}"#))?;
        }
        Ok(())
    }
}
