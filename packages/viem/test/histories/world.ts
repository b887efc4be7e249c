// One wallet and two keys behind the faulty gateway, with a model to hold every answer against.
import { type Client, createPublicClient, createWalletClient, isAddressEqual } from "viem";
import { generatePrivateKey } from "viem/accounts";
import { fromSecp256k1, getChainTime } from "../../src/index.js";
import { Random, startGateway } from "../support/gateway.js";
import { A, B, C, type Node, newAddress } from "../support/node.js";
import { Model } from "./model.js";
import { takeOverTimers } from "./timers.js";
import { BrowserWallet } from "./wallet.js";

export const PERMISSIONS = [A, B, C];
export const HOUR = 3600n;
const FAULTS = { refusal: 0.1, lag: 0.25, maxLag: 3, doubleDelivery: 0.3 };
const TIMEOUT = 60_000;
/** For a little longer than these milliseconds, a client waits for a node that has its write. */
const OWN_WRITE = 50_000;

export async function newWorld(node: Node, seed: number) {
  const random = new Random(seed);
  const [owner, payer] = [await node.fundedWallet(), await node.fundedWallet()];
  await BrowserWallet.install(node);
  await node.rpc("anvil_mine", FAULTS.maxLag + 1);
  const maxLogRange = [undefined, 10, 100][seed % 3];
  const gateway = await startGateway(node.url, { maxLogRange });
  const { chain } = node;
  const transport = gateway.transport({ fetchFn: gateway.fetchFn, timeout: TIMEOUT });
  const browserWallet = new BrowserWallet(node, owner, transport({ chain }));
  const { address } = owner.account;
  const privateKey = generatePrivateKey();
  const session = fromSecp256k1({ chain, transport, privateKey, root: address });
  const model = new Model();
  model.head = Number(await node.rpc("eth_blockNumber"));
  const ownWrites = new Map<Client, { block: number; at: number }>();
  const forks: { block: number; undo: () => Promise<void> }[] = [];
  const tally: Record<string, number> = {};

  const world = {
    ...{ node, seed, random, gateway, model, tally, address, session, browserWallet },
    keys: [session.address, newAddress()],
    /** The wallet in a script, the same wallet in a browser, its first key, a relay and a service. */
    script: createWalletClient({ chain, transport, account: owner.account }),
    browser: createWalletClient({ chain, transport: browserWallet.transport, account: address }),
    keyClient: createWalletClient({ chain, transport, account: node.wallet(privateKey).account }),
    relay: createWalletClient({ chain, transport, account: payer.account }),
    service: createPublicClient({ chain, transport }),
    poll: takeOverTimers(node),
    time: () => getChainTime(node.reader),

    count(name: string, times = 1) {
      tally[name] = (tally[name] ?? 0) + times;
    },

    setFaults(areOn: boolean) {
      gateway.faults = areOn ? FAULTS : {};
      gateway.seed = random.below(1e9);
    },

    /**
     * The blocks whose state a client may take for the present. It can't know of a block that the
     * answering nodes lack, unless that holds its own write.
     */
    knowable(client?: Client, head = model.head): number[] {
      const own = ownWrites.get(client);
      const known = own && performance.now() - own.at < OWN_WRITE ? own.block : 0;
      const blocks = Array.from({ length: FAULTS.maxLag + 1 }, (_, behind) => head - behind);
      return blocks.filter((block) => block >= known);
    },

    /** `at` is when the action began, which is before the client noted its write. */
    noteOwnWrite: (client: Client, at: number) => ownWrites.set(client, { block: model.head, at }),

    /** Brings the model up to the chain's head, and gives the transactions that were mined. */
    async readNewBlocks() {
      const mined = [];
      for (const head = Number(await node.rpc("eth_blockNumber")); model.head < head; ) {
        const blockNumber = BigInt(++model.head);
        const block = await node.reader.getBlock({ blockNumber, includeTransactions: true });
        const [{ hash, to, input }] = block.transactions;
        const { status } = await node.reader.getTransactionReceipt({ hash });
        const tookEffect = status === "success" && isAddressEqual(to, node.registry);
        if (tookEffect) model.apply(hash, input);
        mined.push({ hash, tookEffect });
      }
      return mined;
    },

    async mine(blocks: number) {
      await node.rpc("anvil_mine", blocks);
      model.head += blocks;
    },

    fork: async () => void forks.push({ block: model.head, undo: await gateway.fork() }),

    /** Replaces the blocks after an earlier fork with `extra` more, or with fewer but later ones. */
    async reorganise(extra: number) {
      const [fork] = forks.splice(Math.max(0, forks.length - 1 - random.below(2)));
      if (!fork) return;
      const length = model.head - fork.block;
      await fork.undo();
      model.rewind(fork.block);
      await world.mine(Math.max(1, length + extra));
      ownWrites.clear();
      world.count("reorganisations");
    },
  };
  // As long as the other clients have. Pauses that overlap all count here, so time passes quickly.
  world.browser.transport.timeout = TIMEOUT;
  return world;
}

export type World = Awaited<ReturnType<typeof newWorld>>;
