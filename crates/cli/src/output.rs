//! Results go to standard output, as text or JSON. All else goes to standard error.

use std::{
    io::{self, Write},
    process::ExitCode,
    time::{Duration, Instant},
};

use serde_json::Value;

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

    pub(crate) fn print(&self, as_json: bool) -> io::Result<ExitCode> {
        if as_json {
            writeln!(io::stdout(), "{}", ascii(&self.json.to_string()))?;
        } else {
            writeln!(io::stdout(), "{}", self.text)?;
        }
        Ok(u8::from(!self.is_good).into())
    }
}

/// JSON with all but ASCII escaped, which no code page or editor can change.
pub(crate) fn ascii(json: &str) -> String {
    let units = json.encode_utf16().map(|unit| match u8::try_from(unit) {
        Ok(byte @ ..0x7f) => char::from(byte).to_string(),
        _ => format!("\\u{unit:04x}"),
    });
    units.collect()
}

pub(crate) fn note(line: &str) {
    // There is nowhere left to report this failure, and the work must go on.
    let _ = writeln!(io::stderr(), "{line}");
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

/// Rows in aligned columns. Text from the chain belongs in the last, where its width moves nothing.
pub(crate) fn table<const N: usize>(
    header: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) -> String {
    let rows: Vec<[String; N]> = [header.map(str::to_owned)].into_iter().chain(rows).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let widths: Vec<usize> = (0..N - 1).filter_map(width).chain([0]).collect();
    let lines = rows.iter().map(|row| {
        let cells = row.iter().zip(&widths).map(|(cell, &width)| format!("{cell:width$}  "));
        cells.collect::<String>().trim_end().to_owned()
    });
    lines.collect::<Vec<_>>().join("\n")
}
