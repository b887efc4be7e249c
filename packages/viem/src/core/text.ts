/** A time in the past, for a message. */
export function dateOf(seconds: bigint): string {
  return new Date(Number(seconds) * 1000).toJSON();
}
