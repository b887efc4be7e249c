// The library's and the example's Solidity tests, and the example's script, under real forge.
import { concat, getAddress, type Hex, keccak256, parseAbi, toHex } from "viem";
import { generatePrivateKey, privateKeyToAddress } from "viem/accounts";
import { expect, test } from "vitest";
import { getExpiration } from "../../viem/src/index.js";
import { readText } from "../../viem/test/support/examples.js";
import { newAddress, now, useNode } from "../../viem/test/support/node.js";
import { newScene } from "../../viem/test/support/scene.js";
import { forge, passedSuites } from "./support/forge.js";
import { deployFront } from "./support/front.js";

const node = useNode({ devnet: true });

/** The permission that a key needs for the example's service at this address. */
const setNoteAt = (service: Hex) =>
  keccak256(
    concat([
      service,
      keccak256(toHex("SetNote(address wallet,string note,uint256 nonce,uint256 deadline)")),
    ]),
  );

test("the unit tests pass on the mock", async () => {
  expect(await passedSuites()).toEqual(["NotesTest", "SessionKeysTest", "VectorsTest"]);
});

// It can't inherit the interface, as the code that it shares with the front declares the events too.
test("the mock has the whole interface and nothing else", async () => {
  const abi = JSON.parse(await forge(["inspect", "MockSessionKeyRegistry", "abi", "--json"]));
  expect(new Set(abi)).toEqual(new Set(JSON.parse(readText("abi/ISessionKeyRegistry.json"))));
});

test.each(["program", "front"])("the mock, etched over the %s, sees a live key", async (kind) => {
  const registry = kind === "front" ? await deployFront(node) : node.registry;
  const { key, privateKey, grant } = await newScene(node);
  const { service } = await deployScript([], registry);
  await grant([setNoteAt(service)], { contractAddress: registry });
  const env = {
    FOUNDRY_PROFILE: "fork",
    FOUNDRY_NO_STORAGE_CACHING: "true",
    ETH_RPC_URL: node.url,
    NOTES: service,
    WALLET: key.address,
    SESSION_KEY: privateKey,
  };
  expect(await passedSuites(env)).toEqual(["ForkTest"]);
});

/** Broadcasts the deploy script from a new wallet. */
async function deployScript(args: string[], registry: Hex = node.registry) {
  const privateKey = generatePrivateKey();
  await node.fundedWallet(privateKey);
  const script = ["script", "examples/notes/contracts/script/Deploy.s.sol", "--broadcast", ...args];
  const flags = ["--rpc-url", node.url, "--private-key", privateKey, "--no-storage-caching"];
  const printed = await forge([...script, ...flags], { SESSION_KEY_REGISTRY: registry });
  const service = getAddress(printed.match(/service: contract Notes (\w+)/)[1]);
  return { wallet: privateKeyToAddress(privateKey), service };
}

test("the script deploys the service", async () => {
  const { service } = await deployScript([]);
  const abi = parseAbi(["function registry() view returns (address)"]);
  const registry = node.reader.readContract({ abi, address: service, functionName: "registry" });
  expect(await registry).toBe(node.registry);
});

test("the script refuses an address with no code", async () => {
  await expect(deployScript([], newAddress())).rejects.toThrow("NoRegistryAt");
});

test("a script that etches the mock logs in on the real program, if it skips the simulation", async () => {
  const sessionKeyAddress = newAddress();
  const args = ["--sig", "runAndLogin(address)", sessionKeyAddress];
  await expect(deployScript(args)).rejects.toThrow("OpcodeNotFound");

  const { wallet, service } = await deployScript([...args, "--skip-simulation"]);
  const key = { address: wallet, sessionKeyAddress, permission: setNoteAt(service) };
  expect(await getExpiration(node.reader, key)).toBeGreaterThan(now());
});
