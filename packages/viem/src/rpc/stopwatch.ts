// Keeps the chain's time between readings.

/** Milliseconds since it was made. */
export class Stopwatch {
  readonly wall = Date.now();
  readonly #steady = performance.now();

  /** The steady clock may stand still while the machine sleeps, and the other may be set back. */
  get elapsed(): number {
    return Math.max(Date.now() - this.wall, Math.floor(performance.now() - this.#steady));
  }
}

/** The chain's time as it was read, and what has passed since. */
export class ChainClock {
  constructor(
    readonly milliseconds: number,
    readonly since = new Stopwatch(),
  ) {}

  static async read(getSeconds: () => Promise<bigint>): Promise<ChainClock> {
    const since = new Stopwatch();
    const second = Number(await getSeconds()) * 1000;
    // The chain tells only the second. This machine knows how much of it has gone if it agrees
    // on the second; if not, all of it may have.
    const agrees = since.wall < second + 1000 && second <= Date.now();
    return new ChainClock(agrees ? since.wall : second + 999, since);
  }

  /** In Unix seconds. */
  get now(): bigint {
    return BigInt(Math.floor((this.milliseconds + this.since.elapsed) / 1000));
  }
}
