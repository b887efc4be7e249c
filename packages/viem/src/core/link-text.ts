// The text of a link's fragment: its check value, and what mail and chat programs do to it.
//
// A fragment is `check=LENGTH-HASH&` and then a body of form-encoded parameters. LENGTH is the
// body's length, and HASH the first eight hex digits of its keccak256. The value comes first, so
// that it survives a cut. It finds accidents, not forgeries. Links of 0.1.0 have none.

import { keccak256, stringToBytes } from "viem";
import { RegistryError } from "../error.js";

const CHECK = /^(\d{1,7})-([0-9a-f]{8})$/;
const UNFINISHED_CHECK = /^(c(h(e(ck?)?)?)?|check=\d*(-[0-9a-f]{0,7})?)?$/;
const PUNCTUATION = /([.,;:!?)\]}>'"]|%22|%3E)$/i;
const MOST_ESCAPINGS = 3;

/** How a link differs from the one that was made. */
export type Damage = "cut" | "changed";

/** A fragment's parameters. With `damage`, they are only what is left of them. */
export interface Fragment {
  parameters: URLSearchParams;
  damage?: Damage;
}

/** The fragment for these parameters, check value first. */
export function writeFragment(parameters: [name: string, value: string][]): string {
  const body = `${new URLSearchParams(parameters)}`;
  return `check=${body.length}-${hashOf(body)}&${body}`;
}

/** The ways to read a link: as it stands, then with each extra escaping that it may have undone. */
export function readFragments(link: string): Fragment[] {
  const line = link.replace(/[\t\r\n]/g, "");
  const mark = /#/.exec(line) ?? (/^https?(:|%3A)/i.test(line) ? /%23/.exec(line) : null);
  let text = mark ? line.slice(mark.index + mark[0].length) : line;
  if (text === "" && !mark) return [{ parameters: new URLSearchParams() }];
  const fragments: Fragment[] = [];
  for (;;) {
    text = text.replace(/&(amp;)+/gi, "&").replace(/%[0-9a-f]?$/i, "");
    fragments.push(readFragment(text));
    if (fragments.length === MOST_ESCAPINGS || !looksEscapedAgain(text)) return fragments;
    text = text.replace(/%[0-7][0-9a-f]/gi, decodeURIComponent);
  }
}

/** The error for a damaged link. `sign` says what shows the damage, where no check value does. */
export function damaged(damage: Damage, sign?: string): RegistryError {
  const what = damage === "cut" ? "was cut short" : "was changed after it was made";
  const message = `This link ${what}${sign ? `: ${sign}` : ""}.`;
  return new RegistryError("InvalidInput", message, { name: "link", damage });
}

function readFragment(text: string): Fragment {
  const trimmed = withoutPunctuation(text);
  if (UNFINISHED_CHECK.test(trimmed)) return { parameters: new URLSearchParams(), damage: "cut" };
  const parameters = new URLSearchParams(trimmed);
  const check = parameters.get("check");
  if (check === null) return { parameters };

  const [, digits, hash] = CHECK.exec(check) ?? [];
  const length = Number(digits);
  const body = bodyOf(text);
  if (hashOf(body.slice(0, length)) !== hash) {
    return { parameters, damage: bodyOf(trimmed).length < length ? "cut" : "changed" };
  }
  // What follows the body is more parameters, or else the sentence that the link stood in.
  const isExtended = body[length] === "&";
  return { parameters: new URLSearchParams(isExtended ? bodyOf(trimmed) : body.slice(0, length)) };
}

/** Written afresh, since programs differ in which characters they escape. */
function bodyOf(text: string): string {
  const parameters = new URLSearchParams(text);
  parameters.delete("check");
  return `${parameters}`;
}

function hashOf(body: string): string {
  return keccak256(stringToBytes(body)).slice(2, 10);
}

function looksEscapedAgain(text: string): boolean {
  return text.includes("%") && (!text.includes("=") || !/%(?!25)/.test(text));
}

/** A `)` that closes a type string stays, and so does all of an origin, which is free text. */
function withoutPunctuation(text: string): string {
  const last = text.slice(text.lastIndexOf("&") + 1);
  if (last.startsWith("origin=")) return text;
  let unopened = last.split(/\)|%29/).length - last.split(/\(|%28/).length;
  let end = text.length;
  for (;;) {
    const [mark] = PUNCTUATION.exec(text.slice(Math.max(0, end - 3), end)) ?? [];
    if (!mark || (mark === ")" && unopened-- <= 0)) return text.slice(0, end);
    end -= mark.length;
  }
}
