// The steps of those who check a key or watch it.
import { expect, onTestFinished } from "vitest";
import { requireAuthorized, watchSessionKey } from "../../src/index.js";
import { brief } from "./model.js";
import { POLLING_INTERVAL } from "./timers.js";
import { PERMISSIONS, type World } from "./world.js";

export async function readSteps(world: World) {
  const { random, model, keys, session, address } = world;
  /** What each watcher has reported and not taken back, and each report that was wrong. */
  const [reported, wrong] = [keys.map((): string[] => []), [] as string[]];
  const watchOptions = (stack: string[]) => ({
    pollingInterval: POLLING_INTERVAL,
    // In every other history, a poll fails at its first fault.
    timeout: world.seed % 2 ? 60_000 : 0,
    onUpdate(update) {
      if (stack.includes(brief(update))) wrong.push(`twice: ${brief(update)}`);
      stack.push(brief(update));
      world.count("updates");
    },
    onUndo(update) {
      world.count("updates undone");
      if (stack.pop() !== brief(update)) wrong.push(`undone out of turn: ${brief(update)}`);
      if (!model.undone.has(update.transactionHash)) wrong.push(`not undone: ${brief(update)}`);
    },
    onError: () => world.count("failed polls"),
  });
  const second = { address, sessionKeyAddress: keys[1], ...watchOptions(reported[1]) };
  onTestFinished(await session.watch(watchOptions(reported[0])));
  onTestFinished(await watchSessionKey(world.service, second));

  /** The session may say no whenever it is in doubt, and yes only with a reason. */
  async function checkSession() {
    const now = await world.time();
    for (const permission of PERMISSIONS.filter(session.hasPermission)) {
      const right = world.knowable().map((at) => model.verdictAt(at, keys[0], permission, now));
      expect(right, `the session's false "valid"`).toContain("valid");
    }
  }

  async function poll() {
    await world.poll();
    expect(wrong).toEqual([]);
  }

  return {
    /** Each answer must be the model's, with its cause, at a block that the client can know. */
    async check() {
      const client = random.pick([world.script, world.browser, world.service]);
      const now = await world.time();
      const check = async (key, permission) => {
        const verdict = await requireAuthorized(client, {
          address,
          sessionKeyAddress: key,
          permission,
        }).then(
          () => "valid",
          (error) =>
            /^(Permission|SessionKey)/.test(error.code) ? error.code : Promise.reject(error),
        );
        const right = world.knowable(client).map((at) => model.verdictAt(at, key, permission, now));
        expect(right, `${key} ${permission}`).toContain(verdict);
        world.count(`answers: ${verdict}`);
      };
      await Promise.all(keys.flatMap((key) => PERMISSIONS.map((one) => check(key, one))));
    },
    async sync() {
      await session.syncExpirations();
      await checkSession();
    },
    async poll() {
      await poll();
      await checkSession();
    },
    async reorganiseDuringPoll() {
      let calls = random.below(8);
      let reorganised = Promise.resolve();
      world.gateway.script = async () => {
        if (calls-- === 0) reorganised = world.reorganise(random.below(3));
        await reorganised;
      };
      await poll();
      world.gateway.script = undefined;
      await reorganised;
    },
    /** With a good node again, everything must come right at once. */
    async settle() {
      world.setFaults(false);
      const expected = keys.map((key) => model.updatesOf(key));
      // A watcher that is far behind takes several polls.
      for (let polls = 0; polls < 2 || (polls < 10 && `${reported}` !== `${expected}`); polls++) {
        await poll();
      }
      expect(reported, "an update was lost or repeated").toEqual(expected);
      const now = await world.time();
      const isValid = (one) => model.verdictAt(model.head, keys[0], one, now) === "valid";
      expect(PERMISSIONS.map(session.hasPermission)).toEqual(PERMISSIONS.map(isValid));
      world.setFaults(true);
    },
  };
}
