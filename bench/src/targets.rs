//! The most that the registry may cost, whatever the snapshot says.

use crate::scenarios::{Row, named};

/// A row's name, and its most for the program alone and through the front, both cached.
const CACHED: [(&str, u64, u64); 7] = [
    (CHECK, 5_700, 2_555),
    ("four checks in one call", 12_500, 9_600),
    ("`login`, new key", 155_500, 158_500),
    ("`login`, renewal", 57_000, 60_000),
    ("`revoke`", 50_800, 50_000),
    ("`revokeKey`", 58_000, 60_500),
    ("code size in bytes", 24_576, 24_576),
];
const CHECK: &str = "`authorizationExpiry`";

/// A line for each target that is missed.
pub(crate) fn missed(rows: &[&Row]) -> Vec<String> {
    let check = named(rows, CHECK);
    let mut targets = vec![
        (format!("{CHECK}, uncached"), check.uncached, 26_000),
        (format!("{CHECK} through the front, uncached"), check.front_uncached, 2_555),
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
