// Times the verifier against the earlier release's `requireAuthorized`, after viem's own recovery.
// Usage: node packages/viem/scripts/bench-verifier.mjs
// It needs the debug binaries and this repository's history, and fails if a target is missed.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath, pathToFileURL } from "node:url";
import { build } from "esbuild";
import { createWalletClient, http, keccak256, recoverAddress, toHex } from "viem";
import { generatePrivateKey, privateKeyToAccount } from "viem/accounts";

const RELEASE = "0c8f467";
const [CHECKS, AT_ONCE, ROUNDS] = [1_000, 50, 3];
const TARGET = { requests: 100, speedUp: 4 };
const DEV_KEY = "0xb6b15c8cb491557369f3c7d2c287b053eb229daa9c22138887752191c9520659";
const permission = keccak256(toHex("Note(string text)"));

const checkout = fileURLToPath(new URL("../../..", import.meta.url));
const binaries = resolve(checkout, process.env.CARGO_TARGET_DIR || "target", "debug");
// Inside the checkout, so that both packages find the same viem.
mkdirSync(join(checkout, "node_modules/.cache"), { recursive: true });
const scratch = mkdtempSync(join(checkout, "node_modules/.cache/bench-"));
const devnet = spawn(join(binaries, "stylus-devnet"), ["--port", "0"]);
process.on("exit", () => {
  devnet.kill();
  rmSync(scratch, { recursive: true });
});

/** @param {string} root A checkout. @param {string} name */
async function importPackage(root, name) {
  const outfile = join(scratch, `${name}.mjs`);
  const entryPoints = [join(root, "packages/viem/src/index.ts")];
  await build({ entryPoints, outfile, bundle: true, format: "esm", external: ["viem"] });
  return import(pathToFileURL(outfile));
}

const archive = execFileSync("git", ["archive", RELEASE, "packages/viem/src"], { cwd: checkout });
execFileSync("tar", ["-x", "-C", scratch], { input: archive });
const [released, current] = [
  await importPackage(scratch, "released"),
  await importPackage(checkout, "current"),
];

const url = (await once(createInterface(devnet.stdout), "line"))[0].replace("Listening on ", "");
const env = { ETH_RPC_URL: url, PRIVATE_KEY: DEV_KEY };
const deploying = { env, encoding: "utf8", stdio: "pipe" };
const registry = execFileSync(
  join(binaries, "session-keys"),
  ["deploy", "--standard"],
  deploying,
).trim();
const chain = {
  id: 412346,
  rpcUrls: { default: { http: [url] } },
  contracts: { sessionKeyRegistry: { address: registry } },
};
let requests = 0;
const transport = http(url, { onFetchRequest: () => void requests++ });
const client = createWalletClient({
  account: privateKeyToAccount(DEV_KEY),
  chain,
  transport,
  pollingInterval: 20,
});

/** Signed messages of as many wallets as are checked at once, each with a key from `newKey`. */
async function prepare(newKey) {
  const users = [];
  const expiry = new Date(Date.now() + 86_400_000);
  while (users.length < AT_ONCE) {
    const [account, key] = [privateKeyToAccount(generatePrivateKey()), await newKey()];
    const login = {
      account,
      sessionKeyAddress: key.address,
      permissions: [permission],
      expiry,
      deadline: expiry,
    };
    const hash = await current.loginWithSignature(client, await current.signLogin(client, login));
    await current.waitForEffect(client, { hash });
    users.push({ address: account.address, key });
  }
  const sign = async (_, index) => {
    const [{ address, key }, hash] = [users[index % AT_ONCE], keccak256(toHex(index))];
    return {
      signer: key.address,
      check: { address, permission, hash, signature: await key.sign({ hash }) },
    };
  };
  return Promise.all(Array.from({ length: CHECKS }, sign));
}

/** Verifies every message, with a new one starting whenever one ends. */
async function measure(messages, verify) {
  const waiting = [...messages];
  const [start, before] = [performance.now(), requests];
  const work = async () => {
    for (let next = waiting.pop(); next; next = waiting.pop()) {
      if ((await verify(next.check)) !== next.signer) throw new Error("the wrong signer came back");
    }
  };
  await Promise.all(Array.from({ length: AT_ONCE }, work));
  return { ms: Math.round(performance.now() - start), requests: requests - before };
}

// A client that has sent nothing, as a service's would be.
const reader = createWalletClient({ chain, transport });
const { requireSigner } = current.createVerifier(reader);
async function asReleased({ address, hash, signature }) {
  const sessionKeyAddress = await recoverAddress({ hash, signature });
  await released.requireAuthorized(reader, { address, sessionKeyAddress, permission });
  return sessionKeyAddress;
}

const secp256k1 = await prepare(() => privateKeyToAccount(generatePrivateKey()));
const p256 = await prepare(async () => current.p256KeyToAccount(await current.generateP256Key()));
const runs = { released: [], verifier: [], "verifier, P-256": [] };
for (let round = 0; round < ROUNDS; round++) {
  runs.released.push(await measure(secp256k1, asReleased));
  runs.verifier.push(await measure(secp256k1, requireSigner));
  runs["verifier, P-256"].push(await measure(p256, requireSigner));
}

const summarise = (all) => ({
  "median ms": all.map(({ ms }) => ms).sort((a, b) => a - b)[Math.floor(ROUNDS / 2)],
  "most requests": Math.max(...all.map((run) => run.requests)),
});
const table = Object.fromEntries(Object.entries(runs).map(([name, all]) => [name, summarise(all)]));
const speedUp = table.released["median ms"] / table.verifier["median ms"];
console.log(`${CHECKS} verifications, ${AT_ONCE} at a time, in ${ROUNDS} rounds:`);
console.table(table);
console.log(
  `The verifier is ${speedUp.toFixed(1)} times as fast. The targets are ${TARGET.speedUp} times, and ${TARGET.requests} requests.`,
);
const most = Math.max(table.verifier["most requests"], table["verifier, P-256"]["most requests"]);
process.exit(speedUp >= TARGET.speedUp && most <= TARGET.requests ? 0 : 1);
