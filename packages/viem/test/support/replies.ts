// What a test's script can have the gateway answer.
import { readFileSync } from "node:fs";
import { inCheckout } from "./paths.js";

/** What a node says to one call. */
export interface Answer {
  // biome-ignore lint/suspicious/noExplicitAny: each method has its own result
  result?: any;
  error?: { code: number; message: string; data?: unknown };
}

/** An answer, or a way for the whole HTTP request to fail: see `stylus-devnet gateway --help`. */
export interface Reply extends Answer {
  status?: number;
  headers?: Record<string, string>;
  text?: string;
  drop?: boolean;
  hang?: boolean;
  deliver?: boolean;
  delayMs?: number;
}

/** Ways to say "try again". */
export const TRANSIENT_FAULTS: Record<string, Reply> = {
  "HTTP 429 as text": { status: 429, text: "Too Many Requests" },
  "HTTP 429 as JSON-RPC": { status: 429, error: { code: 429, message: "Too Many Requests" } },
  "code 429": { error: { code: 429, message: "compute units per second capacity exceeded" } },
  "code -32005": { error: { code: -32005, message: "project ID request rate exceeded" } },
  "code -32007": { error: { code: -32007, message: "100/second request limit reached" } },
  "HTTP 500": { status: 500, text: "Internal Server Error" },
  "HTTP 502": { status: 502, text: "<html>Bad Gateway</html>" },
  "HTTP 503 as JSON-RPC": { status: 503, error: { code: -32603, message: "no upstream" } },
  "dropped connection": { drop: true },
};

/** Nitro's own error in a situation of tests/fixtures/nitro.json. */
export function nitroError(situation: string): Answer {
  const recorded = JSON.parse(readFileSync(inCheckout("tests/fixtures/nitro.json"), "utf8"));
  const entry = recorded.errors.find((candidate) => candidate.situation === situation);
  if (!entry) throw new Error(`nitro.json has no situation "${situation}"`);
  return { error: entry.error };
}
