import { keccak256, toHex } from "viem";

/** Random choices that a seed repeats. */
export class Random {
  readonly #seed: string;
  #draws = 0;

  constructor(seed: number | string) {
    this.#seed = `${seed}`;
  }

  /** A whole number from 0 to `limit` - 1. */
  below(limit: number): number {
    return Number(keccak256(toHex(`${this.#seed}/${this.#draws++}`)).slice(0, 14)) % limit;
  }

  chance(probability = 0): boolean {
    return probability > 0 && this.below(1_000_000) < probability * 1_000_000;
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)];
  }
}
