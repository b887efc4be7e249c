// What examples/notes/start runs once the binaries are built.
// Usage: node start.mjs BINARIES [--port N] [--node-port N]
import { execFile, spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { parseArgs, promisify } from "node:util";
import { build } from "esbuild";

const example = fileURLToPath(new URL("..", import.meta.url));
const checkout = join(example, "../..");

/**
 * Starts a devnet with the standard registry, and the page of keys.
 * @param {string[]} args
 * @returns {Promise<string>} A link to the page.
 */
async function startConsole(args) {
  const script = join(checkout, "packages/console/scripts/start.mjs");
  const child = spawn(process.execPath, [script, ...args], {
    stdio: ["ignore", "pipe", "inherit"],
  });
  process.on("exit", () => child.kill());
  // It has said why.
  child.on("exit", () => process.exit(1));
  for await (const line of createInterface(child.stdout)) if (line.startsWith("http")) return line;
  throw new Error("the devnet did not start");
}

/** @returns {Promise<string>} The Notes contract's init code. */
async function compileNotes() {
  const args = [join(checkout, "scripts/solc.mjs"), join(example, "contracts/Notes.sol")];
  return JSON.parse((await promisify(execFile)(process.execPath, args)).stdout).Notes.bytecode;
}

/**
 * @param {string} entry
 * @param {"browser" | "node"} platform
 * @returns {Promise<string>}
 */
async function bundle(entry, platform) {
  const options = {
    absWorkingDir: example,
    bundle: true,
    format: "esm",
    minify: true,
    write: false,
  };
  return (await build({ ...options, entryPoints: [entry], platform })).outputFiles[0].text;
}

async function main() {
  const options = { port: { type: "string", default: "8541" }, "node-port": { type: "string" } };
  const { values, positionals } = parseArgs({ options, allowPositionals: true, strict: false });
  if (positionals.length > 1 || Object.keys(values).some((name) => !(name in options))) {
    throw new Error("the only options are --port N and --node-port N");
  }
  for (const [name, port] of Object.entries(values)) {
    if (!/^\d+$/.test(port) || port > 65535)
      throw new Error(`--${name} takes a number from 0 to 65535`);
  }
  const [link, bytecode, script, server] = await Promise.all([
    startConsole([positionals[0], "0", ...(values["node-port"] ? [values["node-port"]] : [])]),
    compileNotes(),
    bundle("app/main.ts", "browser"),
    bundle("server/main.ts", "node"),
  ]);
  const { start } = await import(
    `data:text/javascript,${encodeURIComponent(`${server}\n//# sourceURL=notes-server.js`)}`
  );
  const html = readFileSync(join(example, "app/index.html"), "utf8");
  const { url, chain, notes } = await start({
    link,
    bytecode,
    html,
    script,
    port: Number(values.port),
  });
  console.log(`Node   ${chain.rpcUrls.default.http[0]} (chain ${chain.id})
Notes  ${notes}
App    ${url}

Open the app in a browser that has a wallet. The wallet needs no ether.
Press Ctrl-C to stop. Nothing is kept.`);
}

for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => process.exit());
main().catch((error) => {
  const taken = `port ${error.port} is in use. Choose another with --port.`;
  console.error(`error: ${error.code === "EADDRINUSE" ? taken : error.message}`);
  process.exit(1);
});
