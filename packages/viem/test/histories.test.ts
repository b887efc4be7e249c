// Seeded histories through the faulty gateway: no false "valid", no lost update, and no
// transaction done twice. GATEWAY_STEPS sets their total length, and GATEWAY_SEED the first seed.
import { expect, test } from "vitest";
import { newWorld, type Tally } from "./histories/world.js";
import { useNode } from "./support/node.js";

const STEPS_PER_HISTORY = 100;
const WEIGHTS = {
  login: 5,
  revoke: 2,
  revokeKey: 1,
  check: 4,
  sync: 1,
  poll: 6,
  fork: 3,
  reorganise: 1,
  reorganiseDuringPoll: 1,
  mine: 3,
  idle: 1,
  settle: 1,
};
const CHOICES = Object.entries(WEIGHTS).flatMap(([step, weight]) => Array(weight).fill(step));

const length = Math.ceil(setting("GATEWAY_STEPS", 300) / STEPS_PER_HISTORY);
const seeds = Array.from({ length }, (_, i) => setting("GATEWAY_SEED", 1) + i);
const node = useNode({ devnet: true });
const tally: Tally = {};

function setting(name: string, otherwise: number): number {
  const value = Number(process.env[name] || otherwise);
  if (!Number.isSafeInteger(value) || value < 1) throw new Error(`${name} must be 1 or more`);
  return value;
}

test.each(seeds)(
  "the history of GATEWAY_SEED=%i agrees with the model",
  async (seed) => {
    const world = await newWorld(node, seed, tally);
    for (let taken = 1; taken <= STEPS_PER_HISTORY; taken++) {
      const step = world.random.pick(CHOICES);
      await world.take(step).catch((error) => {
        error.message = `step ${taken}, ${step}: ${error.message}`;
        throw error;
      });
    }
    await world.take("settle");
    await world.finish();
  },
  180_000,
);

test("the histories met faults of each kind, and answers of both", () => {
  if (process.env.GATEWAY_STEPS) console.log(tally);
  const faults = [
    "faults: refusals",
    "faults: staleAnswers",
    "faults: hiddenDeliveries",
    "reorganisations",
  ];
  for (const name of [...faults, "answers: valid", "answers: not valid"]) {
    expect(tally[name], name).toBeGreaterThan(0);
  }
});
