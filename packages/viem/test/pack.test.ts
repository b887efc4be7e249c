import { cpSync, existsSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { expect, test } from "vitest";
import { codeBlocks, readText, runExample, temporaryFolder } from "./support/examples.js";
import { useNode } from "./support/node.js";
import { checkout, inCheckout } from "./support/paths.js";
import { run } from "./support/run.js";

const node = useNode({ chainId: 412346 });
const readme = readText("packages/viem/README.md");
const manifest = JSON.parse(readText("packages/viem/package.json"));
const licences = readdirSync(checkout).filter((name) => name.startsWith("LICENSE"));

/** Would fail to compile if the package's types were missing, or were `any`. */
const TYPE_CHECKS = `
import { readContract } from "viem/actions";
import { getExpiration, sessionKeyRegistryAbi as abi } from "session-key-viem";
export async function neverRun(address: Address): Promise<[bigint, boolean]> {
  // @ts-expect-error
  await loginSync(client, { sessionKeyAddress: address });
  // @ts-expect-error
  await readContract(client, { abi, address, functionName: "missing" });
  return [
    await getExpiration(client, { address, sessionKeyAddress: address, permission }),
    await readContract(client, { abi, address, functionName: "isAuthorized", args: [address, address, permission] }),
  ];
}`;

/** What a new clone has of the npm workspace: nothing installed and nothing built. */
function cleanClone() {
  const clone = temporaryFolder();
  const filter = (path) => !["node_modules", "dist"].includes(basename(path));
  for (const name of ["package.json", "package-lock.json", "packages", ...licences]) {
    cpSync(inCheckout(name), join(clone, name), { recursive: true, filter });
  }
  return clone;
}

/** Each entry loads with no ES module loader: by `exports`, and by its folder as in older resolvers. */
async function expectCommonJs(app) {
  const entries = Object.keys(manifest.exports).filter((entry) => !entry.endsWith(".json"));
  const folders = entries.map((entry) => join(app, "node_modules", manifest.name, entry));
  for (const folder of folders) {
    const { types, module } = JSON.parse(readText(join(folder, "package.json")));
    for (const file of [types, module]) expect(existsSync(join(folder, file)), file).toBe(true);
  }
  const names = [...entries.map((entry) => join(manifest.name, entry)), ...folders];
  const script = `console.log(JSON.stringify(${JSON.stringify(names)}.map((name) => Object.keys(require(name)))))`;
  const printed = await run(process.execPath, ["--no-experimental-require-module", "-e", script], {
    cwd: app,
  });
  const wanted = ["login", "createSession", "createVerifier"].map((name) =>
    expect.arrayContaining([name]),
  );
  expect(JSON.parse(printed)).toEqual([...wanted, ...wanted]);
}

test("the README installs the package from a clean clone, and runs on the oldest viem allowed", async () => {
  const app = join(temporaryFolder(), "app");
  mkdirSync(app);
  const viem = manifest.peerDependencies.viem.replace("^", "");
  writeFileSync(join(app, "package.json"), JSON.stringify({ dependencies: { viem } }));
  const env = {
    ...process.env,
    // `npm test` hands down the checkout as the place to install into.
    npm_config_local_prefix: undefined,
    npm_config_prefer_offline: "true",
    npm_config_audit: "false",
    CHECKOUT: cleanClone(),
  };
  await run("sh", ["-ec", codeBlocks(readme, "sh").join("")], { cwd: app, env });

  const installed = (path) => join(app, "node_modules", path);
  expect(JSON.parse(readText(installed("viem/package.json"))).version).toBe(viem);
  expect(readdirSync(installed(manifest.name))).toEqual([
    "README.md",
    "dist",
    "package.json",
    "server",
    "session",
  ]);
  expect(readdirSync(installed(`${manifest.name}/dist`))).toEqual(
    expect.arrayContaining(["index.d.ts", ...licences]),
  );
  await expectCommonJs(app);
  await runExample(app, codeBlocks(readme, "ts").join("\n") + TYPE_CHECKS, node);
}, 300_000);
