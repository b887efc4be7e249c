// Knows a Stylus program by its wasm, whichever tool compressed it.
import { BrotliDecompress } from "brotli/dec/decode.js";
import { BrotliInput, BrotliOutput } from "brotli/dec/streams.js";
import { concatBytes, type Hex, hexToBytes, keccak256 } from "viem";

/** A program in one piece, compressed without a dictionary. */
const PREFIX = "0xeff00000";
/** Well above what a chain activates. */
const MAX_WASM_BYTES = 1 << 20;
const HEADER_BYTES = 8;
const CUSTOM_SECTION = 0;

/** Each poll brings the same code, which is decompressed only once. */
let last: { code: Hex; fingerprint: Hex | undefined } | undefined;

/** The fingerprint of an account's code; undefined when that is not a readable program. */
export function codeFingerprint(code: Hex): Hex | undefined {
  if (last?.code !== code) last = { code, fingerprint: computeFingerprint(code) };
  return last.fingerprint;
}

function computeFingerprint(code: Hex): Hex | undefined {
  if (!code.startsWith(PREFIX)) return undefined;
  try {
    return wasmFingerprint(decompress(hexToBytes(`0x${code.slice(PREFIX.length)}`)));
  } catch {
    return undefined;
  }
}

/** A hash of all but the custom sections, which don't run, and which cargo-stylus writes afresh. */
function wasmFingerprint(wasm: Uint8Array): Hex {
  const kept = [wasm.subarray(0, HEADER_BYTES)];
  for (let start = HEADER_BYTES; start < wasm.length; ) {
    const end = sectionEnd(wasm, start);
    if (wasm[start] !== CUSTOM_SECTION) kept.push(wasm.subarray(start, end));
    start = end;
  }
  return keccak256(concatBytes(kept));
}

/** A section is its id, its size as LEB128, then that many bytes. */
function sectionEnd(wasm: Uint8Array, start: number): number {
  let size = 0;
  for (const [index, byte] of wasm.subarray(start + 1, start + 6).entries()) {
    size += (byte & 0x7f) * 128 ** index;
    const end = start + 2 + index + size;
    if (byte < 0x80 && end <= wasm.length) return end;
  }
  throw new Error("a wasm section runs past the end");
}

/** The library's own `decompress` grows its buffer without limit, and the code may be a bomb. */
function decompress(compressed: Uint8Array): Uint8Array {
  const output = new BrotliOutput(new Uint8Array(MAX_WASM_BYTES));
  Object.defineProperty(output, "buffer", { writable: false });
  BrotliDecompress(new BrotliInput(compressed), output);
  return output.buffer.subarray(0, output.pos);
}
