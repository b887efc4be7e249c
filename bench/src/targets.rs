//! The most that the registry may cost, whatever the snapshot says.

use crate::scenarios::{Row, named};

/// A row's name, and its most for the program alone and through the front, both cached.
const CACHED: [(&str, u64, u64); 7] = [
    (CHECK, 2_850, 2_560),
    ("four checks in one call", 9_450, 10_500),
    ("`login`, new key", 152_000, 155_000),
    ("`login`, renewal", 53_500, 57_000),
    ("`revoke`", 48_000, 50_000),
    ("`revokeKey`", 55_000, 58_000),
    ("code size in bytes", 24_576, 24_576),
];
const CHECK: &str = "`authorizationExpiry`";

/// A line for each target that is missed.
pub(crate) fn missed(rows: &[&Row]) -> Vec<String> {
    let check = named(rows, CHECK);
    let mut targets = vec![
        (format!("{CHECK}, uncached"), check.uncached, 20_300),
        (format!("{CHECK} through the front, uncached"), check.front_uncached, 2_560),
    ];
    for (name, program, front) in CACHED {
        let row = named(rows, name);
        targets.push((name.into(), row.cached, program));
        targets.push((format!("{name} through the front"), row.front_cached, front));
    }
    for name in ["`login`, first-ever list: 32", "`login`, first-ever list: 256"] {
        let row = named(rows, name);
        targets.push((name.into(), row.cached, row.solidity.expect("a comparison") * 22 / 10));
    }
    (targets.into_iter())
        .filter(|(_, measured, target)| measured > target)
        .map(|(name, measured, target)| {
            format!("{name} takes {measured}, over its target of {target}")
        })
        .collect()
}
