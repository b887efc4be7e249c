// The standard deployment, and which release a contract's code is.

import { type Address, getAddress, type Hex, keccak256, pad } from "viem";
import { releases } from "./releases.js";

/** The registry that has the same address on every chain. Only there does the code vouch for the storage. */
export const standardRegistryAddress: Address = releases.standard.registry;

/** Gives keccak256 of a program's wasm without its custom sections; undefined for other code. */
export type Fingerprint = (code: Hex) => Hex | undefined;

/** The version of a released program. Earlier ones were compressed in many ways, so need `fingerprint`. */
export function programRelease(code: Hex, fingerprint?: Fingerprint): string | undefined {
  const codeHash = keccak256(code);
  const byHash = releases.releases.find(({ program }) => program.codeHash === codeHash);
  const print = byHash ? undefined : fingerprint?.(code);
  return (byHash ?? releases.releases.find(({ program }) => program.fingerprint === print))
    ?.version;
}

/** A released front. Its program is taken from the code, as any contract can answer `program()`. */
export function releasedFront(code: Hex) {
  for (const { version, front } of releases.releases) {
    const starts = front?.programOffsets.map((offset) => 2 + 2 * offset) ?? [];
    const words = new Set(starts.map((start) => code.slice(start, start + 64)));
    const blank = (hex: string, start: number) =>
      hex.slice(0, start) + "0".repeat(64) + hex.slice(start + 64);
    const [word] = words;
    if (!word || words.size > 1) continue;
    if (keccak256(starts.reduce(blank, code) as Hex) !== front?.codeHash) continue;
    const program = `0x${word.slice(24)}` as const;
    if (pad(program) !== `0x${word}`) continue;
    return {
      version,
      program: getAddress(program),
      cancelsSignedLogins: front.cancelsSignedLogins,
    };
  }
  return undefined;
}
