//! The parts of `--help` that several commands share.

pub(super) const PERMISSIONS: &str = "Permissions (separate several with commas):
  'SetNote(string note)@SERVICE'   an EIP-712 type, for the service at that address alone
  'SetNote(string note)'           the same type, for every service that has it
  'TARGET:transfer(address,uint)'  one function of one contract; or TARGET:0xSELECTOR
  0xHASH                           any 32 bytes
  AddPieces                        a name from --names, or a built-in one; `permission` lists them
  fwss                             the four of the Filecoin Warm Storage Service";

pub(super) const TIMES: &str = "Times:
  90m, 1h30m, 7d, 2w, 6mo, 1y      a duration, counted from the chain's time
  2030-01-02, 2030-01-02T15:04     an ISO date or time, in UTC unless it has an offset
  1893596645                       Unix seconds; milliseconds are refused
  never                            no expiry";

pub(super) const SENT: &str = "\
JSON: transactions, a list of {hash, block, gasUsed, events}, with events as in `history`. With \
--dry-run also dryRun, from, chainId, gasPrice, cost, balance, and steps, a list of {what, gas, value}.";

pub(super) const UNSIGNED: &str = "\
With --unsigned: chainId, from, calls (a list of {to, data, value}), and commands for cast.";

pub(super) const GRANTS: &str = "\
Each permission has hash, name (or null), expiry, and state: valid, expired or not-granted. One \
whose meaning was published also has preimage, and service, or target and selector.";

pub(super) const EVENTS: &str = "\
An event has block, transaction, logIndex, timestamp, identity and type. The types granted and \
revoked add key, permissions, expiry, origin (escaped) and originHex (exact); key-revoked adds key; \
signed-logins-cancelled adds nothing.";

/// Paragraphs for the end of a command's help.
pub(super) fn sections(parts: &[&str]) -> String {
    parts.join("\n\n")
}
