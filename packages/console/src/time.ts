// Expiries in words and as dates. All times are Unix seconds.
import { count } from "./text.js";

export const MINUTE = 60n;
export const HOUR = 60n * MINUTE;
export const DAY = 24n * HOUR;
const YEAR = 365n * DAY;
/** The year 10000. No date is given from there on. */
const ENDLESS = 253_402_300_800n;

/** Each unit is used from two of it on, as "1 day" would be a poor word for 35 hours. */
const UNITS = [
  [YEAR, "year"],
  [DAY, "day"],
  [HOUR, "hour"],
  [MINUTE, "minute"],
] as const;

const dates = new Intl.DateTimeFormat("en-GB", {
  day: "numeric",
  month: "short",
  year: "numeric",
  hour: "2-digit",
  minute: "2-digit",
  timeZoneName: "short",
});

export function isEndless(expiry: bigint): boolean {
  return expiry >= ENDLESS;
}

/** A length of time, to the nearest of its largest unit. */
export function duration(seconds: bigint): string {
  const [size, unit] = UNITS.find(([size]) => seconds >= 2n * size) ?? [1n, "second"];
  return count((seconds + size / 2n) / size, unit);
}

export function expiryInWords(expiry: bigint, now: bigint): string {
  if (isEndless(expiry)) return "Never expires";
  return expiry >= now
    ? `Expires in ${duration(expiry - now)}`
    : `Expired ${duration(now - expiry)} ago`;
}

/** In the reader's time zone, which it names. */
export function expiryAsDate(expiry: bigint): string {
  return isEndless(expiry) ? "Valid until it is revoked" : dates.format(Number(expiry) * 1000);
}
