// A browser wallet that announces itself by EIP-6963, and behaves as MetaMask does: it can hold a
// prompt open, lock, speed up or cancel a pending transaction, and it wraps its node's errors.
// It signs here, outside the page.
import { type Address, type Hash, type Hex, keccak256, toHex } from "viem";
import type { Node } from "../../../viem/test/support/node.js";

type Call = { method: string; params?: unknown[] };
type Pending = { hash: Hash; request: Record<string, never>; signed: Hex };

const REFUSED = { code: 4001, message: "User rejected the request." };
const LOCKED = {
  code: 4100,
  message: "The requested account has not been authorized by the user.",
};
const PROMPT_OPEN = { code: -32002, message: "Request already pending. Please wait." };

export class TestWallet {
  chainId: number;
  /** Its own node, which a test can point at a gateway. */
  rpc: string;
  /** How many more prompts it agrees to. */
  agrees = Number.POSITIVE_INFINITY;
  /** While it is set, each prompt stays open until `confirm`. */
  hesitates = false;
  /** While it is set, each transaction stays pending until `mine`, `speedUp` or `cancel`. */
  underpays = false;
  pending: Pending | undefined;
  prompts = 0;
  readonly sent: { to: Address; data: Hex }[] = [];
  readonly methods: string[] = [];
  private connected = false;
  private openPrompt: (() => void) | undefined;
  private page;

  constructor(
    private readonly node: Node,
    public client: ReturnType<Node["wallet"]>,
  ) {
    this.chainId = node.chain.id;
    this.rpc = node.url;
  }

  get address(): Address {
    return this.client.account.address;
  }

  /** Takes a page of Playwright or of Puppeteer. Events go to the last one. */
  async install(page): Promise<void> {
    this.page = page;
    await page.exposeFunction("askWallet", (call: Call) =>
      this.answer(call).then(
        (result) => ({ result }),
        ({ code, message, data }) => ({ error: { code, message, data } }),
      ),
    );
    await (page.addInitScript ?? page.evaluateOnNewDocument).call(page, announce);
  }

  /** Tells the page of a change to `client` or `chainId`. */
  async emit(event: "accountsChanged" | "chainChanged"): Promise<void> {
    await this.page.evaluate((name) => void dispatchEvent(new Event(`wallet:${name}`)), event);
  }

  async switchChain(chainId: number): Promise<void> {
    this.chainId = chainId;
    await this.emit("chainChanged");
  }

  /** Some wallets tell the page, and some only refuse the next prompt. */
  async lock({ silently = false } = {}): Promise<void> {
    this.connected = false;
    if (!silently) await this.emit("accountsChanged");
  }

  confirm(): void {
    this.openPrompt();
    this.openPrompt = undefined;
  }

  mine(): Promise<unknown> {
    return this.askNode("eth_sendRawTransaction", [this.takePending().signed]);
  }

  /** The same call, with the same nonce and a higher fee, and so another hash. */
  speedUp(): Promise<unknown> {
    return this.replace({});
  }

  /** Nothing sent to itself, with the same nonce. */
  cancel(): Promise<unknown> {
    return this.replace({ to: this.address, data: "0x" });
  }

  private async replace(changes: object): Promise<unknown> {
    const { request } = this.takePending();
    const fees = { maxFeePerGas: 2n * request.maxFeePerGas };
    const signed = await this.client.signTransaction({ ...request, ...fees, ...changes });
    return this.askNode("eth_sendRawTransaction", [signed]);
  }

  private takePending(): Pending {
    const { pending } = this;
    this.pending = undefined;
    return pending;
  }

  private async answer({ method, params = [] }: Call): Promise<unknown> {
    this.methods.push(method);
    switch (method) {
      case "eth_chainId":
        return toHex(this.chainId);
      case "eth_accounts":
        return this.connected ? [this.address.toLowerCase()] : [];
      case "eth_requestAccounts":
        await this.prompt();
        this.connected = true;
        return [this.address.toLowerCase()];
      case "wallet_switchEthereumChain":
        await this.prompt();
        await this.switchChain(Number(params[0].chainId));
        return null;
      case "eth_signTypedData_v4":
        if (!this.connected) throw LOCKED;
        await this.prompt();
        return this.client.signTypedData(JSON.parse(params[1]));
      case "eth_sendTransaction":
        if (!this.connected) throw LOCKED;
        await this.prompt();
        return this.send(params[0]);
      case "eth_getTransactionByHash":
        return params[0] === this.pending?.hash
          ? this.describePending()
          : this.askNode(method, params);
      default:
        return this.askNode(method, params);
    }
  }

  private async prompt(): Promise<void> {
    if (this.openPrompt) throw PROMPT_OPEN;
    this.prompts++;
    if (this.hesitates)
      await new Promise<void>((resolve) => Object.assign(this, { openPrompt: resolve }));
    if (this.agrees-- <= 0) throw REFUSED;
  }

  private async send({ to, data }: { to: Address; data: Hex }): Promise<unknown> {
    this.sent.push({ to, data });
    const gas = await this.node.reader.estimateGas({ account: this.address, to, data });
    const request = await this.client.prepareTransactionRequest({
      ...{ to, data, gas: (gas * 3n) / 2n },
      parameters: ["chainId", "fees", "nonce", "type"],
    });
    const signed = await this.client.signTransaction(request);
    if (!this.underpays) return this.askNode("eth_sendRawTransaction", [signed]);
    this.pending = { hash: keccak256(signed), request, signed };
    return this.pending.hash;
  }

  private describePending(): object {
    const { hash, request } = this.pending;
    const { to, data: input, nonce, gas } = request;
    const unmined = { blockHash: null, blockNumber: null, transactionIndex: null };
    const numbers = { nonce: toHex(nonce), gas: toHex(gas), value: "0x0", type: "0x2" };
    return { hash, from: this.address, to, input, ...numbers, ...unmined };
  }

  private async askNode(method: string, params: unknown[]): Promise<unknown> {
    const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method, params });
    const headers = { "content-type": "application/json" };
    const { result, error } = await fetch(this.rpc, { method: "POST", headers, body })
      .then((response) => response.json())
      .catch(() => ({ error: { originalError: { message: "Failed to fetch" } } }));
    if (error) throw { code: -32603, message: "Internal JSON-RPC error.", data: error };
    return result;
  }
}

/** Runs in the browser. */
function announce(): void {
  const provider = {
    async request(call: Call) {
      const { result, error } = await window.askWallet(call);
      if (error) throw Object.assign(new Error(error.message), error);
      return result;
    },
    on: (name: string, listener: () => void) => addEventListener(`wallet:${name}`, listener),
    removeListener: (name: string, listener: () => void) =>
      removeEventListener(`wallet:${name}`, listener),
  };
  const icon = "data:image/svg+xml,<svg xmlns='http://www.w3.org/2000/svg'/>";
  const info = { uuid: "1", name: "Test Wallet", icon, rdns: "test.wallet" };
  addEventListener("eip6963:requestProvider", () =>
    dispatchEvent(new CustomEvent("eip6963:announceProvider", { detail: { info, provider } })),
  );
}
