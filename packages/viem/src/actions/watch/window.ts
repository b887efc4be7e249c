// How many blocks to ask a node for at once.

const FIRST_PATIENCE = 4;
const MOST_PATIENCE = 256;

/** Closes in on the widest log query that a node answers. */
export interface Window {
  readonly size: number;
  /** The widest that was answered. */
  readonly answered: number;
  /** The narrowest that is known to be too wide. */
  readonly tooWide: number;
  /** Answers at the limit since it was last tested, and how many to wait for. */
  readonly answers: number;
  readonly patience: number;
}

export const OPEN_WINDOW: Window = {
  size: Infinity,
  answered: 0,
  tooWide: Infinity,
  answers: 0,
  patience: FIRST_PATIENCE,
};

export function afterAnswer(window: Window, blocks: number): Window {
  const { size, tooWide, answers, patience } = window;
  const answered = Math.max(window.answered, blocks);
  if (blocks < size) return { ...window, answered };
  if (tooWide === Infinity || tooWide <= blocks) {
    return { ...OPEN_WINDOW, answered, size: 2 * blocks };
  }
  if (tooWide - blocks > 1) return { ...window, answered, size: between(blocks, tooWide) };
  if (answers + 1 < patience) return { ...window, answered, answers: answers + 1 };
  // The limit may be on the number of logs, and a busy stretch must not slow all that follows.
  // So now and then it is tested with one block more.
  const longer = Math.min(2 * patience, MOST_PATIENCE);
  return { ...window, answered, size: tooWide, answers: 0, patience: longer };
}

/** For a query of two blocks or more. Most nodes state their limit in the `message`. */
export function afterRefusal(window: Window, blocks: number, message: string): Window {
  const answered = window.answered < blocks ? window.answered : 0;
  const possible = statedLimits(message).filter((limit) => answered <= limit && limit < blocks);
  const stated = Math.max(0, ...possible);
  if (stated > 0) return { ...window, answered, size: stated, tooWide: stated + 1 };
  const size = answered > 0 ? between(answered, blocks) : Math.ceil(blocks / 4);
  return { ...window, answered, size, tooWide: blocks };
}

function between(low: number, high: number): number {
  return Math.floor((low + high) / 2);
}

/**
 * What may be a limit on blocks in a message, written as 10000, 10,000 or 10k. Limits are round,
 * and the block numbers beside them seldom are.
 */
function statedLimits(message: string): number[] {
  const numbers = message.replaceAll(",", "").match(/\b\d+k?\b(?! results| logs)/gi) ?? [];
  return numbers.map((text) => Number(text.replace(/k/i, "000"))).filter((n) => n % 10 === 0);
}
