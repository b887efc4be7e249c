// The example as a user meets it, in Chromium.
import { spawn } from "node:child_process";
import { dirname } from "node:path";
import { createInterface } from "node:readline";
import { type Browser, chromium } from "playwright-core";
import { hashTypedData, parseEther, stringify } from "viem";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { launchOptions } from "../../../packages/console/scripts/drive.mjs";
import { TestWallet } from "../../../packages/console/test/support/wallet.js";
import { getGrants, signLogin } from "../../../packages/viem/src/index.js";
import { A, inAnHour, Node, newAddress } from "../../../packages/viem/test/support/node.js";
import { devnetBinary, inCheckout } from "../../../packages/viem/test/support/paths.js";
import { type Config, setNoteTypedData } from "../notes.js";

const node = new Node();
let example: ReturnType<typeof spawn>;
let browser: Browser;
let app: string;
let config: Config;

beforeAll(async () => {
  const args = [
    inCheckout("examples/notes/scripts/start.mjs"),
    dirname(devnetBinary),
    "--port",
    "0",
    "--node-port",
    "0",
  ];
  example = spawn(process.execPath, args, { stdio: ["ignore", "pipe", "inherit"] });
  for await (const line of createInterface(example.stdout)) {
    app = line.match(/^App +(\S+)/)?.[1];
    if (app) break;
  }
  config = await (await fetch(`${app}config.json`)).json();
  Object.assign(node, { chain: config.chain, url: config.chain.rpcUrls.default.http[0] });
  browser = await chromium.launch(launchOptions());
});

afterAll(async () => {
  example?.kill();
  await browser?.close();
});

/** A new browser profile, whose wallet has no ether. */
async function newUser() {
  const context = await browser.newContext();
  const wallet = new TestWallet(node, node.wallet());
  const errors: Error[] = [];
  onTestFinished(async () => {
    await context.close();
    expect(errors).toEqual([]);
  });
  async function open(url: string) {
    const page = await context.newPage();
    page.on("pageerror", (error) => errors.push(error));
    await wallet.install(page);
    await page.goto(url);
    return {
      page,
      click: (name: string) => page.getByRole("button", { name, exact: true }).click(),
      sees: (text: string, where = "body") =>
        expect.poll(() => page.innerText(where)).toContain(text),
      key: () => page.innerText("#key"),
      async write(note: string) {
        await page.getByLabel("New note").fill(note);
        await this.click("Save");
        await this.sees(note, "#saved");
      },
    };
  }
  return {
    wallet,
    open,
    /** The prompts to sign or send, which leaves out that to connect. */
    prompts: () => wallet.methods.filter((method) => /^eth_(sign|send)/.test(method)),
    grants: (sessionKeyAddress) =>
      getGrants(node.reader, { address: wallet.address, sessionKeyAddress }),
  };
}

/** Runs in the page, as an injected script would. Gives the outcome for each stored key. */
async function exportStoredKeys() {
  const settled = (request) =>
    new Promise((resolve) => request.addEventListener("success", () => resolve(request.result)));
  const database = await settled(indexedDB.open("session-key-viem"));
  const records = await settled(database.transaction("sessions").objectStore("sessions").getAll());
  database.close();
  const attempts = records.flatMap(({ keyPair }) =>
    ["jwk", "pkcs8"].map((format) =>
      crypto.subtle.exportKey(format, keyPair.privateKey).then(
        () => "exported",
        (error) => error.name,
      ),
    ),
  );
  return Promise.all(attempts);
}

test("a wallet with no ether logs in, writes, reloads, is revoked on the page, and logs out", async () => {
  const { wallet, open, prompts, grants } = await newUser();
  const tab = await open(app);
  await tab.sees("You are not logged in.");
  await tab.click("Log in");
  await tab.sees("You are logged in.");
  const first = await tab.key();
  await tab.write("Buy milk");
  await tab.write("Buy <b>bread</b>");

  await tab.page.reload();
  await tab.sees("You are logged in.");
  expect(await tab.key()).toBe(first);
  await tab.write("After the reload");
  expect(prompts()).toEqual(["eth_signTypedData_v4"]);
  expect(await node.reader.getBalance({ address: wallet.address })).toBe(0n);
  expect(await tab.page.evaluate(exportStoredKeys)).toEqual([
    "InvalidAccessError",
    "InvalidAccessError",
  ]);

  // On the page the wallet sends the revocation itself, and so needs ether.
  await node.mined(node.faucet.sendTransaction({ to: wallet.address, value: parseEther("0.1") }));
  const keys = await open(
    await tab.page.getByRole("link", { name: "See and revoke your keys" }).getAttribute("href"),
  );
  await keys.click("Connect wallet");
  await keys.click("Test Wallet");
  await keys.sees("SetNote", ".key");
  await keys.click(`Revoke ${first}`);
  await keys.click("Revoke 1 key");
  await keys.sees("Revoked 1 key");
  await keys.page.close();
  await tab.sees("Your session was revoked.");

  await tab.click("Log in");
  await tab.sees("You are logged in.");
  const second = await tab.key();
  expect(second).not.toBe(first);
  const before = prompts();
  await tab.click("Log out");
  await tab.sees("You are not logged in.");
  await expect.poll(() => grants(second)).toEqual({});
  expect(await grants(first)).toEqual({});
  expect(prompts()).toEqual(before);
  expect(await tab.page.evaluate(exportStoredKeys)).toEqual([]);
  expect(await tab.page.innerText("#problem")).toBe("");
});

test("two tabs share one key in IndexedDB, and one logout", async () => {
  const { open, prompts } = await newUser();
  const [one, other] = [await open(app), await open(app)];
  await one.click("Log in");
  await one.sees("You are logged in.");
  await other.sees("You are logged in.");
  expect(await other.key()).toBe(await one.key());
  await other.write("From the second tab");
  await other.click("Log out");
  await one.sees("You are not logged in.");
  expect(prompts()).toHaveLength(1);
});

test("the service and the relay pay for nothing else", async () => {
  const post = (path: string, body: unknown) =>
    fetch(`${app}${path}`, { method: "POST", body: stringify(body) });
  const [wallet, stranger] = [node.wallet(), node.wallet()];
  const message = { wallet: wallet.account.address, note: "Mine", nonce: 0n, deadline: inAnHour() };
  const hash = hashTypedData(setNoteTypedData(config, message));
  const signedBy = async ({ account }) => ({ ...message, signature: await account.sign({ hash }) });
  expect((await post("notes", await signedBy(wallet))).status).toBe(200);

  const block = await node.rpc("eth_blockNumber");
  const times = { expiry: inAnHour(), deadline: inAnHour() };
  const login = await signLogin(wallet, {
    sessionKeyAddress: newAddress(),
    permissions: [A],
    ...times,
  });
  const refused = [
    await post("notes", await signedBy(wallet)),
    await post("notes", await signedBy(stranger)),
    await post("notes", null),
    await post("notes", { ...message, note: "x".repeat(20_000) }),
    await post("relay", login),
  ];
  expect(refused.map(({ status }) => status)).toEqual([403, 403, 400, 413, 403]);
  expect(await node.rpc("eth_blockNumber")).toBe(block);
});
