// Checks and normalises what callers pass. No message here repeats a rejected string: it may be a
// private key in the wrong place.

import { type Address, getAddress, type Hex, maxUint256 } from "viem";
import { invalid } from "../error.js";

/** Unix seconds, or a `Date`. */
export type Time = bigint | number | Date;

/** 2001 in seconds. Anything less is a duration, or a revocation by accident. */
const EARLIEST_TIME = 10n ** 9n;
/** Today in milliseconds, microseconds or nanoseconds is in this range; 2^64 - 1 is past it. */
const FINER_THAN_SECONDS = { from: 10n ** 11n, to: 10n ** 19n };
const DEFAULT_ORIGIN = "session-key-viem";

function hexDigits(name: string, value: unknown, bytes?: number): string {
  if (typeof value !== "string") throw invalid(name, `must be a hex string, not ${typeof value}`);
  const digits = value.trim().replace(/^0x/i, "");
  if (!/^[0-9a-f]*$/i.test(digits)) throw invalid(name, "is not hexadecimal");
  if (bytes !== undefined && digits.length !== 2 * bytes) {
    throw invalid(name, `must have ${2 * bytes} hex digits, and has ${digits.length}`);
  }
  if (digits.length % 2 !== 0) throw invalid(name, "has an odd number of hex digits");
  return digits;
}

/** Lower-case hex, of exactly `bytes` bytes when that is given. */
export function parseHex(name: string, value: unknown, bytes?: number): Hex {
  return `0x${hexDigits(name, value, bytes).toLowerCase()}`;
}

/** A checksummed address. Mixed case must already be the checksum. */
export function parseAddress(name: string, value: unknown): Address {
  const digits = hexDigits(name, value, 20);
  const address = getAddress(`0x${digits.toLowerCase()}`);
  const mixedCase = /[a-f]/.test(digits) && /[A-F]/.test(digits);
  if (mixedCase && address !== `0x${digits}`) throw invalid(name, "has a bad checksum");
  return address;
}

/** Parses each item of an array, naming the index of a bad one. */
export function parseList<T>(
  name: string,
  value: unknown,
  parse: (name: string, item: unknown) => T,
): T[] {
  if (!Array.isArray(value)) throw invalid(name, `must be an array, not ${typeof value}`);
  return Array.from(value, (item, index) => parse(`${name}[${index}]`, item));
}

/** A uint256. Decimal strings count, as that is how a bigint comes out of JSON. */
export function parseUint(name: string, value: unknown): bigint {
  const whole =
    typeof value === "bigint" ||
    Number.isSafeInteger(value) ||
    (typeof value === "string" && /^\d{1,78}$/.test(value.trim()));
  if (!whole) throw invalid(name, "must be a whole number");
  const number = BigInt(value as bigint | number | string);
  if (number < 0n || number > maxUint256) throw invalid(name, "must be from 0 to 2^256 - 1");
  return number;
}

/** Unix seconds. Finer units are refused, since the contract would read them as "for ever". */
export function parseSeconds(name: string, value: unknown): bigint {
  const seconds = parseUint(name, value instanceof Date ? Math.floor(+value / 1000) : value);
  if (seconds >= FINER_THAN_SECONDS.from && seconds < FINER_THAN_SECONDS.to) {
    const advice = "pass Unix seconds or a Date, or maxUint256 for never";
    throw invalid(name, `${seconds} looks like milliseconds or a finer unit: ${advice}`);
  }
  return seconds;
}

/** As `parseSeconds`, and refuses a duration in place of a time. */
export function parseTime(name: string, value: unknown): bigint {
  const seconds = parseSeconds(name, value);
  if (seconds < EARLIEST_TIME) {
    throw invalid(name, `${seconds} is before 2001: pass a time in Unix seconds, not a duration`);
  }
  return seconds;
}

/** The app's name for the event log. */
export function parseOrigin(value: unknown = DEFAULT_ORIGIN): string {
  if (typeof value !== "string") throw invalid("origin", `must be a string, not ${typeof value}`);
  return value;
}

/** Refuses options that are no object, or have a name that is not in `known`. */
export function requireKnownOptions(options: unknown, known: readonly string[]): void {
  if (typeof options !== "object" || !options) throw invalid("options", "must be an object");
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined || known.includes(name)) continue;
    // A long name may be a secret in the wrong place.
    throw invalid(name.slice(0, 24), `is not an option here. The options are ${known.join(", ")}`);
  }
}

/** Refuses what is not a viem client. */
export function requireClient(client: unknown): void {
  const { request, transport } = (client ?? {}) as { request?: unknown; transport?: unknown };
  if (typeof request !== "function" || !transport) throw invalid("client", "must be a viem client");
}
