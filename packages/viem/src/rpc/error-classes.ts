// Generated from crates/rpc/src/error-classes.json by `npm run abi --workspace packages/viem`.

// biome-ignore format: as in the JSON file
export const rules = {
  "byWords": [
    { "class": "reverted", "about": "A revert's reason is a contract's text, and may say anything", "patterns": [
      "revert"
    ] },
    { "class": "userRejected", "about": "A closed prompt", "patterns": [
      "user (rejected|denied)"
    ] },
    { "class": "insufficientFunds", "about": "Too little ether", "patterns": [
      "insufficient (funds|balance)"
    ] },
    { "class": "outOfGas", "about": "Too little gas, or more than a block has", "patterns": [
      "out of (gas|ink)", "gas required", "intrinsic gas", "exceeds block gas limit"
    ] },
    { "class": "alreadyKnown", "about": "The node has the transaction", "patterns": [
      "already (known|imported|exists|in )", "in mpool", "\\bknown transaction"
    ] },
    { "class": "nonceTooHigh", "about": "A gap before the nonce", "patterns": [
      "nonce too high", "nonce gap"
    ] },
    { "class": "nonceTooLow", "about": "Another transaction has the nonce", "patterns": [
      "nonce too low", "replacement"
    ] },
    { "class": "refused", "about": "Final, though the words may sound like those below", "patterns": [
      "unknown transaction", "underpriced", "base fee", "invalid opcode",
      "Program(NotActivated|NeedsUpgrade|Expired)", "error program", "(finalized|safe) block",
      "pending block (is )?not", "missing trie node", "historical state", "pruned"
    ] },
    { "class": "transient", "about": "A rate limit", "patterns": [
      "rate.?limit", "rate exceeded", "request rate", "(per |/)(second|minute)", "compute units",
      "throughput", "throttl", "slow down"
    ] },
    { "class": "tooLarge", "about": "A limit on a batch", "patterns": [
      "batch (\\w+ ){0,3}(limit|size|too|not supported)", "batch (of|requests)",
      "(in|per) (a |one |1 )?batch"
    ] },
    { "class": "transient", "about": "A limit on requests", "patterns": [
      "too many (\\w+ )?(requests|connections)", "request (limit|count)", "concurrent requests"
    ] },
    { "class": "transient", "about": "The node is behind", "patterns": [
      "header (for hash )?not found", "unknown block", "invalid block range params",
      "block (\\S+ )?(not found|does not exist|is out of range)",
      "(beyond|greater than|ahead of) (the )?(current |chain )?(head|latest)",
      "(beyond|after|greater than|ahead of) (the )?(current |last |latest )?(accepted |chain )?(head|block)",
      "last accepted block", "future (block|epoch)",
      "not yet (available|synced|indexed|processed|mined)", "indexing is in progress", "syncing"
    ] },
    { "class": "tooLarge", "about": "A limit on a query or an answer", "patterns": [
      "too (large|big|wide)", "oversized", "response size", "size limit", "returned more than",
      "more than [\\d,]+ (results|logs|blocks)", "too many (logs|results|blocks|events)",
      "max(imum)? (results|range)", "blocks? range", "range (is )?too", "range (limit|exceed)",
      "ranges? over", "smaller range", "limited to (a )?[\\d,]+k? (block|range|result|log|event)",
      "exceeds? .{0,20}(range|blocks|results)", "logs matched", "query timeout",
      "execution aborted"
    ] },
    { "class": "transient", "about": "An outage", "patterns": [
      "try again", "retry", "temporar", "unavailable", "busy", "overload", "capacity", "quota",
      "credits", "timed? ?out", "deadline exceeded", "bad gateway", "upstream",
      "no (healthy|available|response)", "connection (was )?(reset|refused|closed|lost)",
      "socket hang up", "ECONN|EPIPE", "failed to fetch", "fetch failed", "network ?error",
      "load failed"
    ] },
    { "class": "nonceTooLow", "about": "Other words for a used nonce", "patterns": [
      "nonce"
    ] },
    { "class": "transient", "about": "An internal error that wraps no other", "patterns": [
      "(internal|server) error.*$"
    ] }
  ],
  "byCode": [
    { "class": "reverted", "codes": [3] },
    { "class": "userRejected", "codes": [4001] },
    { "class": "tooLarge", "codes": [413, -32614] },
    { "class": "transient", "codes": [408, 425, 429, 4900, -32005, -32007, -32029, -32090, -32603] }
  ]
} as const;
