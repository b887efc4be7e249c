// The library's stream decoder, which it has no types for. scripts/bundle.mjs finds the files.
declare module "brotli/dec/streams.js" {
  export class BrotliInput {
    constructor(buffer: Uint8Array);
  }
  export class BrotliOutput {
    constructor(buffer: Uint8Array);
    buffer: Uint8Array;
    pos: number;
  }
}

declare module "brotli/dec/decode.js" {
  import type { BrotliInput, BrotliOutput } from "brotli/dec/streams.js";
  export function BrotliDecompress(input: BrotliInput, output: BrotliOutput): void;
}
