// What scripts/console runs once the binaries are built.
// Usage: node start.mjs BINARIES PORT [NODE_PORT]
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { bundle, importSource } from "./bundle.mjs";
import { serve } from "./serve.mjs";

const [binaries, port, nodePort] = process.argv.slice(2);

/**
 * @param {string} port
 * @returns {Promise<string>} The devnet's URL.
 */
async function startDevnet(port) {
  const devnet = spawn(join(binaries, "stylus-devnet"), ["--port", port]);
  process.on("exit", () => devnet.kill());
  let complaint = "";
  devnet.stderr.on("data", (text) => {
    complaint += text;
  });
  const closed = once(devnet, "close").then(() => {
    const reason = complaint.trim().replace("error: ", "").replace("--port", "--node-port");
    throw new Error(`the devnet stopped. ${reason}`);
  });
  const [line] = await Promise.race([once(createInterface(devnet.stdout), "line"), closed]);
  closed.catch(fail);
  return line.replace("Listening on ", "");
}

/** @param {Error & { code?: string }} error */
function fail(error) {
  const taken = `port ${port} is in use. Choose another with --port.`;
  console.error(`error: ${error.code === "EADDRINUSE" ? taken : error.message}`);
  process.exit(1);
}

async function main() {
  const files = mkdtempSync(join(tmpdir(), "session-key-console-"));
  process.on("exit", () => rmSync(files, { recursive: true }));
  await bundle(files);
  const page = await serve(files, Number(port));
  const rpc = await (nodePort
    ? startDevnet(nodePort)
    : startDevnet("8547").catch(() => startDevnet("0")));

  const { DEV_KEY, addExamples } = await importSource("scripts/examples.ts");
  // None of the user's own variables, which may name a real node or wallet.
  const env = { ETH_RPC_URL: rpc, PRIVATE_KEY: DEV_KEY };
  const options = { env, encoding: "utf8", stdio: "pipe" };
  const registry = execFileSync(
    join(binaries, "session-keys"),
    ["deploy", "--standard"],
    options,
  ).trim();
  const examples = await addExamples({ page: page.url, rpc, registry });

  console.log(`Node      ${rpc} (chain ${examples.chainId})
Registry  ${registry}
Wallet    ${examples.wallet}

The wallet's keys:
${examples.keysLink}

A request to approve:
${examples.requestLink}

Press Ctrl-C to stop. Nothing is kept.`);
}

for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => process.exit());
main().catch(fail);
