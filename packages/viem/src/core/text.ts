const UNPRINTABLE = /[\p{Control}\p{Bidi_Control}\p{Line_Separator}\p{Paragraph_Separator}]/gu;

/** Replaces whatever could steer a terminal or reorder a line with U+FFFD. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, "\uFFFD");
}

/** A time in the past, for a message. */
export function dateOf(seconds: bigint): string {
  return new Date(Number(seconds) * 1000).toJSON();
}
