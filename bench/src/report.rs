//! The figures as Markdown tables and as a chart.

use stylus_devnet::Profile;

use crate::scenarios::{Row, named};

fn grouped(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// Columns are padded, so that the same text reads well in a terminal.
fn table(lines: &[Vec<String>]) -> String {
    let width =
        |column: usize| lines.iter().map(|cells| cells[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..lines[0].len()).map(width).collect();
    let mut text: Vec<String> = (lines.iter())
        .map(|cells| {
            let figures = cells
                .iter()
                .zip(&widths)
                .skip(1)
                .map(|(cell, &width)| format!(" {cell:>width$} |"));
            format!("| {:<1$} |{2}", cells[0], widths[0], figures.collect::<String>())
        })
        .collect();
    let rules: String =
        widths[1..].iter().map(|&width| format!(" {}: |", "-".repeat(width - 1))).collect();
    text.insert(1, format!("| {} |{rules}", "-".repeat(widths[0])));
    text.join("\n")
}

pub(crate) fn comparison(rows: &[Row]) -> String {
    let head =
        ["", "Solidity", "plain port", "uncached", "program", "uncached", "front", "uncached"];
    let lines = rows.iter().map(|row| {
        let with_ratio = |gas: Option<u64>| match (gas, row.solidity) {
            (Some(gas), Some(solidity)) => {
                format!("{} ({:.2}×)", grouped(gas), gas as f64 / solidity as f64)
            }
            _ => gas.map(grouped).unwrap_or_default(),
        };
        let ours = [row.cached, row.uncached, row.front_cached, row.front_uncached].map(Some);
        let figures = [row.plain_cached, row.plain_uncached].into_iter().chain(ours);
        let start = [row.name.clone(), row.solidity.map(grouped).unwrap_or_default()];
        start.into_iter().chain(figures.map(with_ratio)).collect()
    });
    table(&[vec![head.map(String::from).to_vec()], lines.collect()].concat())
}

/// The README's table.
pub(crate) fn headline(rows: &[&Row]) -> String {
    let line = |label: &str, name: &str, cached: bool| {
        let row = named(rows, name);
        let (program, front) = if cached {
            (row.cached, row.front_cached)
        } else {
            (row.uncached, row.front_uncached)
        };
        let figures = [front, row.solidity.expect("a comparison"), program].map(grouped);
        [&[label.to_owned()][..], &figures].concat()
    };
    let head = [
        "gas, with four permissions",
        "with the front",
        "the Solidity contract",
        "the program alone",
    ];
    table(&[
        head.map(String::from).to_vec(),
        line("Check one permission", "`authorizationExpiry`", true),
        line("Check all four in one call", "four checks in one call", true),
        line(
            "First login on a new registry, not cached",
            "`login`, first of a new registry",
            false,
        ),
        line("A wallet's first login", "`login`, first-ever wallet", true),
        line("Its next login, with another key", "`login`, new key", true),
        line("Revoke the four", "`revoke`", true),
    ])
}

pub(crate) fn breakdown(profile: &Profile) -> String {
    let mut parts = vec![
        ("entry".to_owned(), profile.entry as f64),
        ("static data".to_owned(), profile.static_data as f64),
        ("memory".to_owned(), profile.memory as f64),
        ("instructions".to_owned(), profile.instructions),
    ];
    let calls = profile.host_calls.iter();
    parts.extend(calls.map(|(name, calls)| (format!("`{name}` × {}", calls.count), calls.gas)));
    let mut lines = vec![vec!["part".to_owned(), "gas".to_owned()]];
    lines.extend(parts.into_iter().map(|(name, gas)| vec![name, format!("{gas:.1}")]));
    table(&lines)
}

/// Cached gas as a multiple of Solidity's, for each row that Solidity has.
pub(crate) fn chart(rows: &[&Row]) -> String {
    const LEFT: f64 = 250.0;
    const PER_MULTIPLE: f64 = 60.0;
    const SERIES: [(&str, &str); 2] = [("the program", "#1f6fb2"), ("plain SDK port", "#b0b7bf")];
    let mut marks = vec![r#"<text x="12" y="22" font-weight="bold">Gas as a multiple of Solidity's (cached; less is better)</text>"#.to_owned()];
    for (x, (name, colour)) in [LEFT, LEFT + 120.0].into_iter().zip(SERIES) {
        marks.push(format!(r#"<rect x="{x}" y="34" width="12" height="12" fill="{colour}"/><text x="{}" y="44">{name}</text>"#, x + 17.0));
    }
    let mut y = 60;
    for row in rows {
        let (Some(solidity), Some(plain)) = (row.solidity, row.plain_cached) else {
            continue;
        };
        let name = row.name.replace('`', "");
        marks.push(format!(
            r#"<text x="{}" y="{}" text-anchor="end">{name}</text>"#,
            LEFT - 8.0,
            y + 17
        ));
        for (gas, (_, colour)) in [row.cached, plain].into_iter().zip(SERIES) {
            let ratio = gas as f64 / solidity as f64;
            let (width, label) = (ratio * PER_MULTIPLE, LEFT + ratio.max(1.0) * PER_MULTIPLE + 5.0);
            marks.push(format!(r#"<rect x="{LEFT}" y="{y}" width="{width:.1}" height="12" fill="{colour}"/><text x="{label:.1}" y="{}">{ratio:.2}×</text>"#, y + 10));
            y += 13;
        }
        y += 10;
    }
    let (x, height) = (LEFT + PER_MULTIPLE, y + 24);
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="780" height="{height}" font-family="sans-serif" font-size="12">
<rect width="100%" height="100%" fill="#fff"/>
{}
<path d="M{x} 54V{y}" stroke="#000" stroke-dasharray="3"/><text x="{x}" y="{}" text-anchor="middle">Solidity</text>
</svg>
"##,
        marks.join("\n"),
        y + 14,
    )
}
