// A browser wallet: it signs and sends by itself, wraps the node's errors, and has its own ways.
import { type Address, concat, custom, type Hash, keccak256, type Transport, toHex } from "viem";
import type { Node } from "../support/node.js";
import { nitroError } from "../support/replies.js";

/** What the wallet can do with a prompt, and the error that the client must then end with. */
export const MANNERS = {
  sends: undefined,
  "speeds up": undefined,
  // As a Safe does, or a speed-up that is mined before the client has seen the first transaction.
  "gives a hash of its own": undefined,
  cancels: "Replaced",
  "fails inside": "NoEffect",
  refuses: "userRejected",
  "lacks ether": "insufficientFunds",
};
export type Manner = keyof typeof MANNERS;

const FAILS_INSIDE: Address = "0x000000000000000000000000000000000000fa11";

/** As MetaMask passes on a node's error. */
const wrapped = (data) => ({ code: -32603, message: "Internal JSON-RPC error.", data });

export class BrowserWallet {
  /** How it answers its next prompts. After those, it sends. */
  manners: Manner[] = [];
  /** How it answered its last prompt. */
  last: Manner | undefined;
  /** A transaction that only its pool has, and what it mines in its place once that has been seen. */
  #pooled: { hash: Hash; nonce: number; replace(): Promise<unknown> } | undefined;

  /** `signer` reaches the node with no faults. Reads go to `reads`. */
  constructor(
    readonly node: Node,
    readonly signer: ReturnType<Node["wallet"]>,
    readonly reads: ReturnType<Transport>,
  ) {}

  /** Puts on the chain a contract that calls the registry with too little gas, and succeeds. */
  static install(node: Node) {
    const code = concat(["0x365f5f375f5f365f5f73", node.registry, "0x6103e8f100"]);
    return node.rpc("anvil_setCode", FAILS_INSIDE, code);
  }

  get transport() {
    return custom({ request: (call) => this.#answer(call) }, { retryCount: 0 });
  }

  async #answer({ method, params }) {
    if (method === "eth_sendTransaction") return this.#prompt(params[0]);
    if (method === "eth_chainId") return toHex(this.node.chain.id);
    const pooled = this.#pooled;
    if (method === "eth_getTransactionByHash" && params[0] === pooled?.hash) {
      this.#pooled = undefined;
      await pooled.replace();
      const [from, nonce] = [this.signer.account.address, toHex(pooled.nonce)];
      return { hash: pooled.hash, from, nonce, blockNumber: null };
    }
    return this.reads.request({ method, params }).catch((error) => {
      const original = error.walk();
      const data =
        typeof original.code === "number"
          ? {
              code: original.code,
              message: original.details ?? original.message,
              data: original.data,
            }
          : { originalError: { message: error.details, status: error.status } };
      throw wrapped(data);
    });
  }

  async #prompt({ to, data }): Promise<Hash> {
    const { address } = this.signer.account;
    const nonce = await this.node.reader.getTransactionCount({ address });
    const mine = (call = { to, data }) => this.signer.sendTransaction({ ...call, nonce });
    const hash = keccak256(concat([data, (await this.node.reader.getBlock()).hash]));
    const pool = (replace) => {
      this.#pooled = { hash, nonce, replace };
      return hash;
    };
    this.last = this.manners.shift() ?? "sends";
    switch (this.last) {
      case "sends":
        return mine();
      case "speeds up":
        return pool(mine);
      case "gives a hash of its own":
        return mine().then(() => hash);
      case "cancels":
        return pool(() => mine({ to: address, data: "0x" }));
      case "fails inside":
        return mine({ to: FAILS_INSIDE, data });
      case "refuses":
        throw { code: 4001, message: "User denied transaction signature." };
      case "lacks ether":
        throw wrapped(nitroError("a sender with no ether").error);
    }
  }
}
