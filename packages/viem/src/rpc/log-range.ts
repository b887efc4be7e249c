// How many blocks to ask a node for at once.
import { isTooMuch, nodeMessage, unlessRefused } from "./classify.js";

/** Most nodes allow this many blocks in a query. */
export const USUAL_RANGE = 10_000;
/** The limit may be on the number of logs, so after so many full answers a wider range is tried. */
const ANSWERS_BEFORE_WIDENING = 16;

/** Keeps close to the widest log query that a node answers. */
export class LogRange {
  #answers = 0;

  constructor(public size = Infinity) {}

  /** Has `query` read `wanted` blocks, or fewer if the node won't. Gives how many it read. */
  async read<T>(
    wanted: number,
    signal: AbortSignal | undefined,
    query: (blocks: number) => Promise<T>,
  ): Promise<[T, blocks: number]> {
    for (let { size } = this, isFirstTry = true; ; isFirstTry = false) {
      const blocks = Math.min(wanted, size);
      try {
        const answer = await query(blocks);
        // A smaller size is kept only now, when it has shown that the size was at fault.
        if (size < this.size) this.#answers = 0;
        const widens = blocks === size && ++this.#answers > ANSWERS_BEFORE_WIDENING;
        this.size = widens ? 2 * size : size;
        return [answer, blocks];
      } catch (error) {
        unlessRefused(signal)(error);
        if (blocks === 1) throw error;
        // Nodes word their limits in more ways than are known, so any refusal that comes twice is one.
        if (isFirstTry && !isTooMuch(error)) continue;
        const stated = statedLimits(nodeMessage(error)).filter((limit) => limit < blocks);
        size = Math.max(0, ...stated) || Math.ceil(blocks / 2);
      }
    }
  }
}

/**
 * What may be a limit on blocks in a message, written as 10000, 10,000 or 10k. Limits are round,
 * and the block numbers beside them seldom are.
 */
function statedLimits(message: string): number[] {
  const numbers = message.replaceAll(",", "").match(/\b\d+k?\b(?! results| logs)/gi) ?? [];
  return numbers.map((text) => Number(text.replace(/k/i, "000"))).filter((n) => n % 10 === 0);
}
