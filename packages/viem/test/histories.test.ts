// Seeded histories through the faulty gateway, against a model: every answer and every error has
// its right cause, no update is lost, and no transaction is done twice.
//
// GATEWAY_STEPS sets their total length, and GATEWAY_SEED the first seed. Each history has a chain of
// its own. A seed fixes its steps; timing may still decide which request meets which fault.
import { describe, expect, test } from "vitest";
import { readSteps } from "./histories/reads.js";
import { HOUR, newWorld } from "./histories/world.js";
import { writeSteps } from "./histories/writes.js";
import { useNode } from "./support/node.js";

/** How often each step occurs in a history. They add up to 100. */
const STEPS = {
  ...{ login: 19, revoke: 7, revokeAll: 3, signLogin: 3, signRevocation: 1, relay: 9 },
  ...{ check: 12, sync: 3, poll: 16, settle: 3 },
  ...{ fork: 7, reorganise: 3, reorganiseDuringPoll: 3, mine: 8, idle: 3 },
};
/** Without these, a history has shown nothing. */
const ALWAYS_MET = [
  ...["refusals", "staleAnswers", "transactions", "updates"],
  ...["answers: valid", "answers: PermissionNotGranted"],
];

const length = Math.ceil(setting("GATEWAY_STEPS", 300) / 100);
const seeds = Array.from({ length }, (_, i) => setting("GATEWAY_SEED", 1) + i);

function setting(name: string, otherwise: number): number {
  const value = Number(process.env[name] || otherwise);
  if (!Number.isSafeInteger(value) || value < 1) throw new Error(`${name} must be 1 or more`);
  return value;
}

describe.each(seeds)("GATEWAY_SEED=%i", (seed) => {
  const node = useNode({ devnet: true });

  test("the history agrees with the model", { timeout: 300_000 }, async () => {
    const world = await newWorld(node, seed);
    const { random, gateway } = world;
    const steps = {
      ...writeSteps(world),
      ...(await readSteps(world)),
      fork: world.fork,
      reorganise: () => world.reorganise(random.below(6) - 3),
      mine: () =>
        world.mine(random.chance(0.03) && !gateway.maxLogRange ? 2100 : 1 + random.below(12)),
      idle: () => node.rpc("evm_increaseTime", Number(HOUR)),
    };
    const deck = Object.entries(STEPS).flatMap(([step, times]) => Array(times).fill(step));
    const order = [...deck].map(() => deck.splice(random.below(deck.length), 1)[0]);

    world.setFaults(true);
    for (const [index, step] of [...order, "settle"].entries()) {
      await steps[step]().catch((error) => {
        error.message = `step ${index + 1}, ${step}: ${error.message}`;
        throw error;
      });
    }
    const tally = { ...(await gateway.tally()), ...world.tally, requests: gateway.requests };
    if (process.env.GATEWAY_STEPS) console.log(JSON.stringify(tally));
    for (const name of ALWAYS_MET) expect(tally[name], name).toBeGreaterThan(0);
  });
});
