// The package as a service's developer gets it, with forge's default settings and the oldest solc.
import { cpSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { compile } from "../../viem/test/support/deploy.js";
import { codeBlocks, readText, temporaryFolder } from "../../viem/test/support/examples.js";
import { checkout, inCheckout } from "../../viem/test/support/paths.js";
import { run } from "../../viem/test/support/run.js";
import { forge, passedSuites, solcWrapper } from "./support/forge.js";

const guide = readText("docs/services.md");
const oldest = { FOUNDRY_SOLC: solcWrapper, SOLC_PACKAGE: "solc-0.8.20" };

/** A Foundry project with the guide's service and its test. */
function newProject() {
  const project = temporaryFolder();
  const [service, unitTest] = codeBlocks(guide, "solidity");
  for (const folder of ["src", "test", "lib/forge-std/src"]) {
    mkdirSync(join(project, folder), { recursive: true });
  }
  const files = {
    "foundry.toml": "[profile.default]\n",
    "src/Notes.sol": service,
    "test/Notes.t.sol": unitTest,
    "lib/forge-std/src/Test.sol": readText("packages/solidity/test/support/Cheats.sol").replace(
      "contract Cheats",
      "contract Test",
    ),
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(project, name), text);
  return project;
}

/** The guide's line of remappings.txt that leads into `folder`. */
const remappingInto = (folder: string) =>
  guide.match(new RegExp(`^session-key-solidity/=${folder}/.*$`, "m"))[0];

test("the guide's service and test run from the packed package", async () => {
  const project = newProject();
  const env = { ...process.env, npm_config_local_prefix: undefined };
  const npm = (...args: string[]) => run("npm", args, { cwd: project, env });
  const tarball = (await npm("pack", "--silent", inCheckout("packages/solidity"))).trim();
  await npm("install", "--offline", "--no-audit", "--prefix", ".", `./${tarball}`);
  const installed = readdirSync(join(project, "node_modules/session-key-solidity"));
  expect(installed).toEqual(["README.md", "package.json", "src"]);

  writeFileSync(join(project, "remappings.txt"), remappingInto("node_modules"));
  expect(await passedSuites(oldest, project)).toEqual(["NotesTest"]);
});

test("they run from a clone under lib/, where every source compiles", async () => {
  const project = newProject();
  const files = await run("git", ["ls-files", "*.sol", "*foundry.toml"], { cwd: checkout });
  for (const file of files.trim().split("\n")) {
    cpSync(inCheckout(file), join(project, "lib/session-key-registry", file));
  }
  expect(await forge(["remappings"], {}, project)).toContain(
    "session-key-registry/=lib/session-key-registry/packages/solidity/src/",
  );

  writeFileSync(join(project, "remappings.txt"), remappingInto("lib"));
  const front = 'import "session-key-solidity/src/SessionKeyRegistryFront.sol";';
  writeFileSync(join(project, "src/Front.sol"), front);
  expect(await passedSuites(oldest, project)).toEqual(["NotesTest"]);
});

test("the interface in abi/ compiles when it is copied alone", async () => {
  const copy = join(temporaryFolder(), "ISessionKeyRegistry.sol");
  cpSync(inCheckout("abi/ISessionKeyRegistry.sol"), copy);
  const { abi } = await compile(copy, "ISessionKeyRegistry");
  const released = JSON.parse(readText("abi/ISessionKeyRegistry.json"));
  expect(new Set(abi)).toEqual(new Set(released));
});
