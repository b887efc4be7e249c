// Reads the present state and time, so that one answer from a node that is behind can't decide.
import { type Client, type Hex, stringify } from "viem";
import { batched } from "./batch.js";
import { type FreshnessOptions, max, nodeBehind, requiredBlock } from "./blocks.js";
import { type ClockReading, localTime, requireClock } from "./clock.js";
import { abortable } from "./deadline.js";
import { multicall, type ViewCall } from "./multicall.js";
import { retry } from "./retry.js";

/** One question, and two ways to ask it. */
export interface Question<State> {
  call: ViewCall;
  /** Undefined when the data is not an answer to it. */
  decode(data: Hex): State | undefined;
  /** Asks alone, at a block or at `latest`, when the shared call gave no answer or an old one. */
  ask(blockNumber: bigint | undefined): Promise<State>;
}

/** The questions of one moment share two requests. Each caller retries for itself. */
const askTogether = batched(async (client, calls: ViewCall[]) => {
  const local = localTime(client);
  const [latest, pending] = await Promise.all([
    multicall(client, { timeout: 0 }, calls),
    multicall(client, { timeout: 0, blockNumber: "pending" }, calls),
  ]);
  return calls.map((_, i) => ({ latest: latest[i], pending: pending[i], localTime: local }));
});

/** The state, read twice until both answers agree, and the clock as it was then. */
export function readPresent<State>(
  client: Client,
  options: FreshnessOptions,
  question: Question<State>,
): Promise<[State, ClockReading]> {
  // A failure that has been retried further down is not retried again.
  let mayRetry = true;
  const disagreement = (): Error => {
    mayRetry = true;
    return nodeBehind("The node's answers disagree: one of them is behind.");
  };

  async function attempt(): Promise<[State, ClockReading]> {
    mayRetry = true;
    const shared = askTogether(client, question.call, question.call.to);
    const { latest, pending, localTime } = await abortable(shared, options.signal);
    mayRetry = false;
    const state = latest && pending && question.decode(latest.data);
    if (latest && pending && state !== undefined) {
      const { blockNumber } = latest;
      if (latest.data !== pending.data) throw disagreement();
      const timestamp = max(latest.timestamp, pending.timestamp);
      const isNewEnough = blockNumber >= (await requiredBlock(client, options, blockNumber));
      if (isNewEnough) return [state, { blockNumber, timestamp, localTime }];
    }

    const reading = await requireClock(client, options);
    const blockNumber = await requiredBlock(client, options, reading.blockNumber);
    const both = await Promise.all([question.ask(blockNumber), question.ask(undefined)]);
    if (stringify(both[0]) !== stringify(both[1])) throw disagreement();
    return [both[0], reading];
  }
  return retry(client, options, attempt, () => mayRetry);
}
