// Counts the HTTP requests of checks, watchers and a listing, on a devnet with the standard registry.
// Usage: npm run bench --workspace packages/viem
// It needs the debug binaries, and fails if a count is over its limit.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { resolve } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { createWalletClient, http, multicall3Abi, toHex } from "viem";
import { privateKeyToAccount } from "viem/accounts";
import * as registry from "../dist/index.js";

const DEV_KEY = "0xb6b15c8cb491557369f3c7d2c287b053eb229daa9c22138887752191c9520659";
/** Multicall3 stands in for the wallet, as it can log a hundred keys in with one transaction. */
const WALLET = "0xcA11bde05977b3631167028862bE2a173976CA11";
const [KEYS, POLLS, POLLING_INTERVAL] = [1_000, 5, 1_000];

const checkout = fileURLToPath(new URL("../../..", import.meta.url));
const binary = (name) => resolve(checkout, process.env.CARGO_TARGET_DIR || "target", "debug", name);
const devnet = spawn(binary("stylus-devnet"), ["--port", "0"]);
process.on("exit", () => devnet.kill());
const url = (await once(createInterface(devnet.stdout), "line"))[0].replace("Listening on ", "");
const env = { ETH_RPC_URL: url, PRIVATE_KEY: DEV_KEY };
execFileSync(binary("session-keys"), ["deploy", "--standard"], { env, stdio: "pipe" });

/** A new client, and the JSON-RPC method of each HTTP request that it makes. */
function connect() {
  const methods = [];
  const onFetchRequest = (_, { body }) => void methods.push(JSON.parse(body).method);
  const transport = http(url, { onFetchRequest, timeout: 120_000 });
  return {
    methods,
    client: createWalletClient({ account: privateKeyToAccount(DEV_KEY), transport }),
  };
}

const permissions = registry.FWSSAllPermissions.slice(0, 1);
const addresses = Array.from({ length: KEYS }, (_, i) => toHex(0x10000 + i, { size: 20 }));
const keys = addresses.map((sessionKeyAddress) => ({ address: WALLET, sessionKeyAddress }));
const grant = {
  contractAddress: registry.standardRegistryAddress,
  permissions,
  expiry: new Date(Date.now() + 86_400_000),
};
for (let first = 0; first < KEYS; first += 100) {
  const calls = keys.slice(first, first + 100).map((key) => {
    const { to, data } = registry.loginCall({ ...key, ...grant });
    return { target: to, callData: data, allowFailure: false };
  });
  const aggregate = { address: WALLET, abi: multicall3Abi, functionName: "aggregate3" };
  await connect().client.writeContract({
    ...aggregate,
    args: [calls],
    gas: 30_000_000n,
    chain: null,
  });
}

/** @param {number} count How many checks are made at once. */
async function requestsOfChecks(count) {
  const { client, methods } = connect();
  const check = (key) => registry.isAuthorized(client, { ...key, permission: permissions[0] });
  const verdicts = await Promise.all(keys.slice(0, count).map(check));
  if (verdicts.includes(false)) throw new Error("A valid key was refused.");
  return methods.length;
}

/** The requests in `POLLS` intervals of an idle chain, each watcher having a wallet of its own. */
async function requestsOfWatchers(count) {
  const { client, methods } = connect();
  const watch = (address) =>
    registry.watchSessionKey(client, {
      address,
      sessionKeyAddress: WALLET,
      pollingInterval: POLLING_INTERVAL,
      onUpdate() {},
    });
  const stops = await Promise.all(addresses.slice(0, count).map(watch));
  await client.request({ method: "evm_mine" });
  await sleep(3 * POLLING_INTERVAL);
  methods.length = 0;
  await sleep(POLLS * POLLING_INTERVAL);
  for (const stop of stops) stop();
  if (!methods.includes("eth_getLogs")) throw new Error("The watchers did not poll.");
  return methods.length;
}

async function requestsOfListing() {
  const { client, methods } = connect();
  const list = await registry.listSessionKeys(client, { address: WALLET });
  if (list.keys.length !== KEYS) throw new Error(`${list.keys.length} keys were listed.`);
  return methods.length;
}

const rows = [
  ["One check", await requestsOfChecks(1), 2],
  ["200 checks at once", await requestsOfChecks(200), 20],
  [`One watcher, ${POLLS} intervals`, await requestsOfWatchers(1), 2 * POLLS],
  [`${KEYS} watchers, ${POLLS} intervals`, await requestsOfWatchers(KEYS), 2 * POLLS],
  [`A list of ${KEYS} keys`, await requestsOfListing(), 10],
];
console.table(rows.map(([what, requests, limit]) => ({ what, requests, limit })));
process.exit(rows.every(([, requests, limit]) => requests <= limit) ? 0 : 1);
