// The rules by which a write may end.
import type { Client, Hash } from "viem";
import { expect } from "vitest";
import { classifyError } from "../../src/index.js";
import { MANNERS } from "./wallet.js";
import type { World } from "./world.js";

export interface Write {
  client: Client;
  /** Gives the hashes of the transactions that did it. */
  send(): Promise<Hash[]>;
  /** The error that the registry refuses it with in a block's state, if any. */
  refusalAt?(block: number): Promise<string | undefined>;
}

/**
 * Runs a write, and holds what the client says against what was mined. Gives whether it succeeded.
 * A write succeeds, and is mined once, unless its wallet or the registry has a reason to fail it,
 * or it runs out of gas by the rule below. The error must name that reason.
 */
export async function attempt(world: World, write: Write): Promise<boolean> {
  const { client, refusalAt = async () => undefined } = write;
  const [head, began] = [world.model.head, performance.now()];
  world.browserWallet.last = undefined;
  const { hashes, error } = await write.send().then(
    (hashes) => ({ hashes }),
    (error) => ({ error }),
  );
  const knowable = world.knowable(client, head);
  const mined = await world.readNewBlocks();
  if (mined.length > 0) world.noteOwnWrite(client, began);
  const effective = mined.filter(({ tookEffect }) => tookEffect).map(({ hash }) => hash);
  world.count("transactions", mined.length);
  const manner = world.browserWallet.last;
  if (manner) world.count(`wallet: ${manner}`);

  // A hash that no node shows is looked for by its log, and so is a message that was sent already.
  // While several nodes lag, an equal call that the client could not know of can then pass for it.
  const isTraced = client === world.relay || (manner && !["speeds up", "cancels"].includes(manner));
  const unseen = world.model.writes.filter(({ block }) => block > knowable.at(-1) && block <= head);
  if (isTraced && unseen.some(({ hash }) => hashes?.includes(hash))) {
    world.count("earlier calls taken for a new one");
    return false;
  }
  if (!error) {
    expect(MANNERS[manner], `a success, though the wallet ${manner}`).toBeUndefined();
    expect(hashes, "the transactions that took effect").toEqual(effective);
    expect(mined, "a transaction too many").toHaveLength(hashes.length);
    return true;
  }

  const cause =
    error.args?.reason ?? (error.name === "RegistryError" ? error.code : classifyError(error));
  const wasMined = mined.length > effective.length;
  const because = `${cause}: ${error.message}`;
  if (MANNERS[manner]) {
    expect(cause, because).toBe(MANNERS[manner]);
    if (!wasMined) expect(error.message, "nothing was mined").not.toMatch(/reverted/);
  } else if (!wasMined) {
    expect(await Promise.all(knowable.map(refusalAt)), because).toContain(cause);
    expect(mined).toEqual([]);
  } else if (cause === "OutOfGas") {
    expectOldEstimate(world, mined.length > 1 ? head + mined.length - 1 : knowable.at(-1));
  } else {
    // Only a simulation on a node that is behind lets a doomed call through.
    expect(await Promise.all(knowable.map(refusalAt)), because).toContain(undefined);
    expect(error.message).toMatch(WORDS[await refusalAt(head)] ?? "no reason to revert");
  }
  world.count(`failures: ${cause}`);
  return false;
}

const WORDS = { InvalidSignature: /signature/i, NothingToRenounce: /holds nothing/i };

/**
 * A transaction may run out of gas only if its estimate was made at a block that lacks an earlier
 * write, and the client could not know of that write.
 */
function expectOldEstimate({ gateway, model }: World, oldestKnowable: number): void {
  const { params } = gateway.calls.findLast(({ method }) => method === "eth_estimateGas");
  expect(Number(params[1]), "out of gas by a present estimate").toBeLessThan(
    model.writes.at(-1).block,
  );
  expect(Number(params[1]), "an estimate older than need be").toBeGreaterThanOrEqual(
    oldestKnowable,
  );
}
