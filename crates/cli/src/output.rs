//! Results go to standard output, as text or JSON. All else goes to standard error.

use std::{
    io::{self, ErrorKind, IsTerminal, Write},
    process::ExitCode,
    time::{Duration, Instant},
};

use anyhow::{Result, ensure};
use serde_json::Value;
use unicode_width::UnicodeWidthStr;

use crate::secrets;

pub(crate) const COLUMNS: usize = 100;

/// A command's result in both forms.
pub(crate) struct Report {
    pub(crate) text: String,
    pub(crate) json: Value,
    /// False when `check` says no or `status` needs attention.
    pub(crate) is_good: bool,
}

impl Report {
    pub(crate) fn new(text: String, json: Value) -> Self {
        Self { text, json, is_good: true }
    }

    /// For a command that has printed its result piece by piece.
    pub(crate) fn printed() -> Self {
        Self::new(String::new(), Value::Null)
    }

    pub(crate) fn print(&self, as_json: bool) -> io::Result<ExitCode> {
        if as_json && !self.json.is_null() {
            line(&ascii(&self.json.to_string()))?;
        } else if !self.text.is_empty() {
            line(&self.text)?;
        }
        Ok(self.code())
    }

    /// Prints a command's last words. A reader that has left does not change the verdict.
    pub(crate) fn finish(&self, as_json: bool) -> io::Result<ExitCode> {
        match self.print(as_json) {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(self.code()),
            printed => printed,
        }
    }

    fn code(&self) -> ExitCode {
        u8::from(!self.is_good).into()
    }
}

/// Colours are dropped unless standard output is a terminal and `NO_COLOR` is unset.
pub(crate) fn line(text: &str) -> io::Result<()> {
    anstream::stdout().write_all(format!("{text}\n").as_bytes())
}

/// JSON with all but ASCII escaped, which no code page or editor can change.
pub(crate) fn ascii(json: &str) -> String {
    let mut escaped = String::with_capacity(json.len());
    for unit in json.encode_utf16() {
        match u8::try_from(unit) {
            Ok(byte @ ..0x7f) => escaped.push(byte.into()),
            _ => escaped.push_str(&format!("\\u{unit:04x}")),
        }
    }
    escaped
}

/// A note may quote the node, so the URL's secrets are hidden in it.
pub(crate) fn note(line: &str) {
    // There is nowhere left to report this failure, and the work must go on.
    let _ = writeln!(io::stderr(), "{}", secrets::hide_url(line));
}

pub(crate) fn is_interactive() -> bool {
    io::stdin().is_terminal() && io::stderr().is_terminal()
}

/// Asks, and fails unless the answer is yes. Without a terminal nobody is asked, so scripts go on.
pub(crate) fn confirm(question: &str) -> Result<()> {
    if !is_interactive() {
        return Ok(());
    }
    write!(io::stderr(), "{} ", wrap(&format!("{question} [y/N]"), 0))?;
    let mut answer = String::new();
    io::stdin().read_line(&mut answer)?;
    let is_yes = ["y", "yes"].contains(&answer.trim().to_lowercase().as_str());
    ensure!(is_yes, "the answer was not yes, so nothing was signed or sent");
    Ok(())
}

/// Notes on long work: none in the first second, then one a second at most.
pub(crate) struct Progress(Instant);

impl Progress {
    pub(crate) fn start() -> Self {
        Self(Instant::now())
    }

    pub(crate) fn note(&mut self, line: &str) {
        if self.0.elapsed() >= Duration::from_secs(1) {
            note(line);
            self.0 = Instant::now();
        }
    }
}

/// Breaks one line to fit [`COLUMNS`], and indents the lines after the first. It breaks after a
/// comma or semicolon, and at other spaces only where that is not enough.
pub(crate) fn wrap(text: &str, indent: usize) -> String {
    let mut wrapped = String::new();
    let mut column = 0;
    let clauses = text.split_inclusive("; ").flat_map(|part| part.split_inclusive(", "));
    let pieces = clauses.enumerate().flat_map(|(place, clause)| {
        let room = if place == 0 { COLUMNS } else { COLUMNS.saturating_sub(indent) };
        let fits = width(clause.trim_end()) <= room;
        clause.split_inclusive(move |character| character == ' ' && !fits)
    });
    for word in pieces {
        if column > indent && column + width(word.trim_end()) > COLUMNS {
            wrapped.truncate(wrapped.trim_end().len());
            wrapped.push_str(&format!("\n{:indent$}", ""));
            column = indent;
        }
        wrapped.push_str(word);
        column += width(word);
    }
    wrapped
}

/// Rows in aligned columns. Text from the chain belongs in the last, where its width moves nothing.
/// A first cell too wide for the others to fit beside it gets a line of its own.
pub(crate) fn table<const N: usize>(
    header: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) -> String {
    let rows: Vec<[String; N]> = [header.map(str::to_owned)].into_iter().chain(rows).collect();
    let widest = |column: usize, limit: usize| {
        let widths = rows.iter().map(|row| width(&row[column]));
        widths.filter(|width| *width <= limit).max().unwrap_or(0)
    };
    let mut widths: Vec<usize> = (0..N).map(|column| widest(column, usize::MAX)).collect();
    let others: usize = widths[1..].iter().map(|width| width + 2).sum();
    widths[0] = widest(0, COLUMNS.saturating_sub(others).max(header[0].len()));
    let lines = rows.iter().map(|row| {
        let cells =
            row.iter().zip(&widths).map(|(cell, &room)| match room.checked_sub(width(cell)) {
                Some(spare) => format!("{cell}{:spare$}  ", ""),
                None => format!("{}\n{:room$}  ", wrap(cell, 2), ""),
            });
        cells.collect::<String>().trim_end().to_owned()
    });
    lines.collect::<Vec<_>>().join("\n")
}

/// The columns that a terminal gives it.
fn width(text: &str) -> usize {
    anstream::adapter::strip_str(text).map(str::width).sum()
}
