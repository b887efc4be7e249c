// A browser wallet that announces itself by EIP-6963. It signs here, outside the page.
import type { Page } from "playwright-core";
import { type Address, type Hex, toHex } from "viem";
import type { Node } from "../../../viem/test/support/node.js";

type Call = { method: string; params?: unknown[] };

export class TestWallet {
  chainId: number;
  /** How many more prompts it agrees to. */
  agrees = Number.POSITIVE_INFINITY;
  readonly sent: { to: Address; data: Hex }[] = [];
  readonly methods: string[] = [];
  private connected = false;
  private page: Page;

  constructor(
    node: Node,
    public client: ReturnType<Node["wallet"]>,
  ) {
    this.chainId = node.chain.id;
  }

  get address(): Address {
    return this.client.account.address;
  }

  async install(page: Page): Promise<void> {
    this.page = page;
    await page.exposeFunction("askWallet", (call: Call) =>
      this.answer(call).then(
        (result) => ({ result }),
        ({ code, details, message, data, cause }) => ({
          error: { code, message: details ?? message, data: data ?? cause?.data },
        }),
      ),
    );
    await page.addInitScript(announce);
  }

  /** Tells the page of a change to `client` or `chainId`. */
  async emit(event: "accountsChanged" | "chainChanged"): Promise<void> {
    await this.page.evaluate((name) => dispatchEvent(new Event(`wallet:${name}`)), event);
  }

  private async answer({ method, params = [] }: Call): Promise<unknown> {
    this.methods.push(method);
    switch (method) {
      case "eth_chainId":
        return toHex(this.chainId);
      case "eth_accounts":
        return this.connected ? [this.address.toLowerCase()] : [];
      case "eth_requestAccounts":
        this.prompt();
        this.connected = true;
        return [this.address.toLowerCase()];
      case "wallet_switchEthereumChain":
        this.prompt();
        this.chainId = Number((params[0] as { chainId: Hex }).chainId);
        await this.emit("chainChanged");
        return null;
      case "eth_sendTransaction": {
        this.prompt();
        const { to, data } = params[0] as { to: Address; data: Hex };
        this.sent.push({ to, data });
        return this.client.sendTransaction({ to, data });
      }
      default:
        return this.client.request({ method, params } as never, { retryCount: 0 });
    }
  }

  private prompt(): void {
    if (this.agrees-- <= 0) throw { code: 4001, message: "User rejected the request." };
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
