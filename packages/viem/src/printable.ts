/** All that takes no ink, or could steer a terminal or reorder a line. U+2800 is blank Braille. */
const INVISIBLE = String.raw`(?! )[\p{C}\p{Z}\p{Default_Ignorable_Code_Point}\u2800]`;
const EMOJI = String.raw`\p{Extended_Pictographic}`;
/** The places in which an invisible character changes how its neighbours are drawn. */
const MEANINGFUL = [
  String.raw`(?<=(?!${INVISIBLE}|\p{Script=Inherited})[\p{Script=Arabic}\p{M}])[\u200C\u200D]`,
  String.raw`(?<=${EMOJI}\uFE0F?|\p{Emoji_Modifier})\u200D(?=${EMOJI})`,
  String.raw`(?<=${EMOJI})[\uFE0E\uFE0F]`,
].join("|");
const UNPRINTABLE = new RegExp(`(?!${MEANINGFUL})${INVISIBLE}`, "gu");

/**
 * Replaces each control or invisible character with U+FFFD, so that one text can't pass for another.
 * The joiners that Arabic, Indic scripts and emoji need are kept.
 */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, "\uFFFD");
}
