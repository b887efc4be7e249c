// Opens the page in a new tab, as one user with one wallet.
import { type BrowserContextOptions, chromium, type Locator, type Page } from "playwright-core";
import { getChainTime, getGrants, loginCall } from "session-key-viem";
import type { Address, Hex } from "viem";
import { expect, inject, onTestFinished } from "vitest";
import { type Gateway, startGateway } from "../../../viem/test/support/gateway.js";
import { type Node, newAddress } from "../../../viem/test/support/node.js";
import { TestWallet } from "./wallet.js";

export const HOUR = 3600n;
export const DAY = 24n * HOUR;

/** A link's parameters. A list repeats its name, and undefined leaves it out. */
export type Parameters = Record<string, string | bigint | number | string[] | undefined>;

let browser: ReturnType<typeof chromium.connect> | undefined;

export async function newTab(options: BrowserContextOptions = {}): Promise<Page> {
  browser ??= chromium.connect(inject("browser"));
  const context = await (await browser).newContext({ timezoneId: "UTC", ...options });
  const page = await context.newPage();
  const errors: Error[] = [];
  page.on("pageerror", (error) => errors.push(error));
  onTestFinished(async () => {
    await context.close();
    expect(errors).toEqual([]);
  });
  return page;
}

export class Visit {
  private constructor(
    readonly node: Node,
    readonly registry: Address,
    readonly page: Page,
    readonly wallet: TestWallet,
  ) {}

  static async start(node: Node, registry = node.registry, options?: BrowserContextOptions) {
    const page = await newTab(options);
    const wallet = new TestWallet(node, await node.fundedWallet());
    await wallet.install(page);
    await page.clock.install();
    return new Visit(node, registry, page, wallet);
  }

  /** By default the link names the node and the wallet. */
  async open(given: Parameters = {}): Promise<void> {
    const { node, registry, wallet } = this;
    const all = { chain: node.chain.id, registry, rpc: node.url, wallet: wallet.address, ...given };
    const pairs = Object.entries(all).flatMap(([name, value]) =>
      [value ?? []].flat().map((item) => [name, `${item}`]),
    );
    await this.page.goto("about:blank");
    await this.page.goto(`${inject("page")}#${new URLSearchParams(pairs)}`);
  }

  async connect(): Promise<void> {
    await this.button("Connect wallet").click();
    await this.button("Test Wallet").click();
    await this.page.getByRole("dialog").waitFor({ state: "detached" });
  }

  /** Opens the page with the wallet connected, and waits until it has read the chain through it. */
  async openConnected(given?: Parameters): Promise<void> {
    await this.open(given);
    await this.connect();
    await this.sees("Through your wallet");
    await this.sees(/live keys?\n|Approving sends|tick the box/);
  }

  /** Puts a gateway between the wallet and the node. */
  async walletGateway(): Promise<Gateway> {
    const gateway = await startGateway(this.node.url);
    this.wallet.rpc = gateway.url;
    return gateway;
  }

  get dialog(): Locator {
    return this.page.getByRole("dialog");
  }

  text(): Promise<string> {
    return this.page.locator("body").innerText();
  }

  /** Gives a function for all the text that the page shows from now on, however briefly. */
  async record(): Promise<() => Promise<string>> {
    const said = await this.page.evaluateHandle(() => {
      const said = new Set<string>();
      const all = { subtree: true, childList: true, characterData: true };
      new MutationObserver(() => said.add(document.body.textContent)).observe(document.body, all);
      return said;
    });
    return () => said.evaluate((said) => [...said].join("\n"));
  }

  /** The text of what has the focus. */
  focused(): Promise<string> {
    return this.page.evaluate(() =>
      document.activeElement === document.body ? "nothing" : document.activeElement.textContent,
    );
  }

  /** Moves the chain's clock and the browser's. */
  async wait(seconds: bigint): Promise<void> {
    await this.node.rpc("evm_increaseTime", Number(seconds));
    await this.page.clock.fastForward(Number(seconds) * 1000);
  }

  button(name: string): Locator {
    return this.page.getByRole("button", { name, exact: true });
  }

  row(key: Address): Locator {
    return this.page.locator(".key", { hasText: key });
  }

  async sees(text: string | RegExp, within = this.page.locator("body")): Promise<void> {
    await expect.poll(() => within.innerText()).toMatch(text);
  }

  /** As `sees`, for what the next poll brings. The browser's clock skips the pauses. */
  async seesLater(text: string | RegExp, within = this.page.locator("body")): Promise<void> {
    const look = async () => {
      await this.page.clock.fastForward(1_000);
      return within.innerText();
    };
    await expect.poll(look, { interval: 150 }).toMatch(text);
  }

  async after(seconds: bigint): Promise<bigint> {
    return (await getChainTime(this.node.reader)) + seconds;
  }

  /** Logs a key in from outside the page. */
  async grant(permissions: readonly Hex[], seconds: bigint, origin = "app", key = newAddress()) {
    const grant = {
      sessionKeyAddress: key,
      permissions,
      expiry: await this.after(seconds),
      origin,
    };
    // Unlike `login`, this sends an expiry that has passed.
    const call = loginCall({ ...grant, contractAddress: this.registry });
    await this.node.mined(this.wallet.client.sendTransaction(call));
    return key;
  }

  grants(sessionKeyAddress: Address): Promise<Record<Hex, bigint>> {
    const key = { address: this.wallet.address, sessionKeyAddress };
    return getGrants(this.node.reader, { ...key, contractAddress: this.registry });
  }
}
