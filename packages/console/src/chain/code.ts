// Is the code at the registry's address ours?
import type { RegistryStatus } from "session-key-viem";
import { type Address, getAddress, type Hex, pad, size, slice } from "viem";
import { codeFingerprint } from "./fingerprint.js";

/** Filled in by scripts/bundle.mjs, from the released files. */
declare const RELEASED: {
  programs: { release: string; fingerprint: Hex }[];
  front: { runtimeCode: Hex; programOffsets: number[] };
};

export interface Code {
  /** Which of our programs it is or delegates to; undefined when the code is not ours. */
  release: string | undefined;
  /** Whether it is our front. */
  front: boolean;
}

export function judgeCode(status: RegistryStatus): Code {
  const behind = programBehind(status.code);
  const program = behind ? behind === status.program && status.programCode : status.code;
  return { release: program ? releaseOf(program) : undefined, front: behind !== undefined };
}

/** Each poll brings the same code, which is decompressed only once. */
let last: { code: Hex; release: string | undefined } | undefined;

function releaseOf(code: Hex): string | undefined {
  if (last?.code !== code) {
    const fingerprint = codeFingerprint(code);
    const known = RELEASED.programs.find((program) => program.fingerprint === fingerprint);
    last = { code, release: known?.release };
  }
  return last.release;
}

/** Taken from the code and not from `program()`, which another contract could answer as it likes. */
function programBehind(code: Hex): Address | undefined {
  const { runtimeCode, programOffsets } = RELEASED.front;
  const [first] = programOffsets;
  if (first === undefined || size(code) !== size(runtimeCode)) return undefined;
  const program = slice(code, first + 12, first + 32);
  const word = pad(program).slice(2);
  const expected = programOffsets.reduce<string>(
    (hex, offset) => hex.slice(0, 2 + 2 * offset) + word + hex.slice(2 + 2 * (offset + 32)),
    runtimeCode,
  );
  return expected.toLowerCase() === code.toLowerCase() ? getAddress(program) : undefined;
}
