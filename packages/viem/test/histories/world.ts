// One wallet and two keys behind the faulty gateway, with a model to hold every answer against.
import { createPublicClient, createWalletClient, type Hash } from "viem";
import { generatePrivateKey } from "viem/accounts";
import { expect, onTestFinished } from "vitest";
import * as registry from "../../src/index.js";
import { type Gateway, Random, startGateway } from "../support/gateway.js";
import { A, B, C, type Node, newAddress } from "../support/node.js";
import { brief, Model } from "./model.js";
import { takeOverTimers } from "./timers.js";

const PERMISSIONS = [A, B, C];
const HOUR = 3600n;
/** For a little longer than these milliseconds, a client waits for a node that has its write. */
const OWN_WRITE = 4000;
const FAULTS = { refusal: 0.1, lag: 0.25, maxLag: 3, doubleDelivery: 0.3 };

/** How often each thing has happened. */
export type Tally = Record<string, number>;

export async function newWorld(node: Node, seed: number, tally: Tally) {
  const random = new Random(seed);
  const count = (name: string, times = 1) => {
    tally[name] = (tally[name] ?? 0) + times;
  };
  const { account } = await node.fundedWallet();
  await node.rpc("anvil_mine", FAULTS.maxLag);
  const maxLogRange = [undefined, 10, 100][seed % 3];
  const gateway: Gateway = await startGateway(node.url, { seed, maxLogRange });
  const connection = {
    chain: node.chain,
    transport: gateway.transport({ fetchFn: gateway.fetchFn, timeout: 60_000 }),
  };
  const wallet = createWalletClient({ ...connection, account });
  const stranger = createPublicClient(connection);
  const privateKey = generatePrivateKey();
  const session = registry.fromSecp256k1({ ...connection, privateKey, root: account });
  const keys = [session.address, newAddress()];
  const model = new Model();
  const forks: { block: number; undo: () => Promise<void> }[] = [];
  const poll = takeOverTimers();
  const time = () => registry.getChainTime(node.reader);
  const some = () => PERMISSIONS.filter((_, i) => (1 + random.below(7)) & (1 << i));
  let writtenAt = -Infinity;

  /** What each watcher has reported and not taken back, and each report that was wrong. */
  const [reported, wrong] = [keys.map((): string[] => []), [] as string[]];
  const watchOptions = (stack: string[]) => ({
    // In every other history, a poll fails at its first fault.
    timeout: seed % 2 ? 60_000 : 0,
    onUpdate: (update) => stack.push(brief(update)),
    onUndo(update) {
      count("updates undone");
      if (stack.pop() !== brief(update)) wrong.push(`undone out of turn: ${brief(update)}`);
      if (!model.undone.has(update.transactionHash)) wrong.push(`not undone: ${brief(update)}`);
    },
    onError: () => count("failed polls"),
  });
  const other = { address: account.address, sessionKeyAddress: keys[1] };
  onTestFinished(await session.watch(watchOptions(reported[0])));
  onTestFinished(
    await registry.watchSessionKey(stranger, { ...other, ...watchOptions(reported[1]) }),
  );
  model.head = Number(await node.rpc("eth_blockNumber"));
  gateway.faults = FAULTS;

  async function mine(blocks: number) {
    await node.rpc("anvil_mine", blocks);
    model.head += blocks;
  }

  /** Each block here is one transaction, so one that is done twice shows as a block too many. */
  async function write(key, permissions: Hash[], expiry: bigint, sending: Promise<Hash>) {
    const transactionHash = await sending;
    const receipt = await node.reader.getTransactionReceipt({ hash: transactionHash });
    const block = ++model.head;
    expect(Number(receipt.blockNumber)).toBe(block);
    expect(Number(await node.rpc("eth_blockNumber")), "a transaction was done twice").toBe(block);
    if (receipt.status === "reverted") return expectOldEstimate(receipt);
    model.entries.push({ block, transactionHash, key, permissions, expiry });
    writtenAt = performance.now();
    count("transactions");
  }

  /** A write may fail in one way alone: out of gas, by an estimate on a node that was behind. */
  async function expectOldEstimate({ transactionHash: hash, gasUsed }) {
    const { params } = gateway.calls.findLast(({ method }) => method === "eth_estimateGas");
    expect(gasUsed).toBe((await node.reader.getTransaction({ hash })).gas);
    expect(Number(params[1])).toBeLessThan(model.entries.at(-1).block);
    writtenAt = -Infinity;
    count("transactions out of gas");
  }

  /** Replaces the blocks after an earlier fork with `extra` more, or with fewer but later ones. */
  async function reorganise(extra: number) {
    const [fork] = forks.splice(Math.max(0, forks.length - 1 - random.below(2)));
    if (!fork) return;
    const [length, now] = [model.head - fork.block, await time()];
    await fork.undo();
    model.rewind(fork.block);
    await node.rpc("evm_increaseTime", Number(now - (await time())) + 2);
    await mine(Math.max(1, length + extra));
    writtenAt = -Infinity;
    count("reorganisations");
  }

  function expectNoFalseValid(isValid: boolean, key, permission, now: bigint, lag: number) {
    count(isValid ? "answers: valid" : "answers: not valid");
    if (isValid) expect(model.isValid(key, permission, now, lag), 'a false "valid"').toBe(true);
  }

  async function checkCache(lag: number) {
    const now = await time();
    for (const permission of PERMISSIONS) {
      expectNoFalseValid(session.hasPermission(permission), keys[0], permission, now, lag);
    }
  }

  const steps = {
    async login() {
      const [sessionKeyAddress, permissions] = [
        random.pick(keys),
        [random.pick(PERMISSIONS), ...some()],
      ];
      // Half an hour off the clock's steps, so that no answer hangs on a second.
      const expiry = (await time()) + HOUR * BigInt(random.below(4)) + HOUR / 2n;
      const options = { sessionKeyAddress, permissions: [...new Set(permissions)], expiry };
      await write(sessionKeyAddress, options.permissions, expiry, registry.login(wallet, options));
    },
    async revoke() {
      const options = {
        sessionKeyAddress: random.pick(keys),
        permissions: [random.pick(PERMISSIONS)],
      };
      await write(
        options.sessionKeyAddress,
        options.permissions,
        0n,
        registry.revoke(wallet, options),
      );
    },
    async revokeKey() {
      const key = random.pick(keys);
      const held = PERMISSIONS.filter((permission) => model.expiryAt(model.head, key, permission));
      await write(key, held, 0n, registry.revoke(wallet, { sessionKeyAddress: key }));
    },
    /** No client can know of blocks that neither it nor the answering node has seen. */
    async check() {
      const [client, key] = [random.pick([wallet, stranger]), random.pick(keys)];
      const permission = random.pick(PERMISSIONS);
      const options = { address: account.address, sessionKeyAddress: key, permission };
      const now = await time();
      const isValid = await registry.isAuthorized(client, options);
      const hasJustWritten = client === wallet && performance.now() - writtenAt < OWN_WRITE;
      expectNoFalseValid(isValid, key, permission, now, hasJustWritten ? 0 : FAULTS.maxLag);
    },
    async sync() {
      await session.syncExpirations();
      await checkCache(FAULTS.maxLag);
    },
    async poll() {
      await poll();
      await checkCache(FAULTS.maxLag);
    },
    async reorganiseDuringPoll() {
      let calls = random.below(8);
      let reorganised = Promise.resolve();
      gateway.script = async () => {
        if (calls-- === 0) reorganised = reorganise(random.below(3));
        await reorganised;
      };
      await poll();
      gateway.script = undefined;
    },
    reorganise: () => reorganise(random.below(6) - 3),
    fork: async () => void forks.push({ block: model.head, undo: await gateway.fork() }),
    mine: () => mine(random.chance(0.03) && !maxLogRange ? 2100 : 1 + random.below(12)),
    idle: () => node.rpc("evm_increaseTime", Number(HOUR)),
    /** With a good node again, everything must come right at once. */
    async settle() {
      gateway.faults = {};
      const expected = keys.map((key) => model.updatesOf(key));
      // A watcher that is far behind takes several polls.
      for (let polls = 0; polls < 2 || (polls < 10 && `${reported}` !== `${expected}`); polls++) {
        await poll();
      }
      expect(reported, "an update was lost or repeated").toEqual(expected);
      const now = await time();
      const truth = PERMISSIONS.map((permission) => model.isValid(keys[0], permission, now));
      expect(PERMISSIONS.map(session.hasPermission)).toEqual(truth);
      gateway.faults = FAULTS;
      gateway.seed = random.below(1e9);
    },
  };

  return {
    random,
    async take(step: keyof typeof steps) {
      await steps[step]();
      expect(wrong).toEqual([]);
      for (const stack of reported) expect(new Set(stack).size).toBe(stack.length);
    },
    async finish() {
      count("calls", gateway.calls.length);
      count("updates standing", reported.flat().length);
      for (const [fault, times] of Object.entries(await gateway.tally()))
        count(`faults: ${fault}`, times);
    },
  };
}
