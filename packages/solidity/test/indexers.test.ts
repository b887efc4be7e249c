// The ABI files with one form of AuthorizationsUpdated, as three clients look events up by name.
import { Contract, JsonRpcProvider } from "ethers";
import { type Hex, parseEventLogs, type TransactionReceipt } from "viem";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { codeBlocks, readText } from "../../viem/test/support/examples.js";
import { A, B, newAddress, useNode } from "../../viem/test/support/node.js";
import { checkout, inCheckout } from "../../viem/test/support/paths.js";
import { run } from "../../viem/test/support/run.js";
import { newScene } from "../../viem/test/support/scene.js";

const node = useNode({ devnet: true });
const eventName = "AuthorizationsUpdated";
const [key, otherKey] = [newAddress(), newAddress()];
const expiry = 4_000_000_000n;
const permissions = [A, B];
let identity: Hex;
let receipt: TransactionReceipt;

// Each filter below has one login to find, and one to leave out.
beforeAll(async () => {
  const [ours, theirs] = [await newScene(node), await newScene(node)];
  identity = ours.key.address;
  receipt = await ours.grant(permissions, { sessionKeyAddress: key, expiry, origin: "app" });
  await theirs.grant(permissions, { sessionKeyAddress: otherKey, expiry });
});

describe.each([
  {
    file: "abi/SessionKeyRegistry.json",
    filter: () => ({ identity }),
    event: () => ({ identity, signer: key, expiry, permissions, origin: "app" }),
  },
  {
    file: "abi/SessionKeyRegistryDocumented.json",
    filter: () => ({ sessionKeyAddress: key }),
    event: () => ({ identity, sessionKeyAddress: key, permissions, expiry }),
  },
])("$file", ({ file, filter, event }) => {
  const abi = JSON.parse(readText(file));

  test("is the whole ABI but for the other form", () => {
    const others = (items) => items.filter(({ name }) => name !== eventName);
    expect(others(abi)).toEqual(others(JSON.parse(readText("abi/ISessionKeyRegistry.json"))));
    expect(abi).toHaveLength(others(abi).length + 1);
  });

  test("viem finds a login by name, and parses it once", async () => {
    const query = { address: node.registry, abi, eventName, args: filter(), fromBlock: 0n };
    const found = await node.reader.getContractEvents(query);
    expect(found.map(({ args }) => args)).toEqual([event()]);
    const parsed = parseEventLogs({ abi, eventName, logs: receipt.logs });
    expect(parsed.map(({ args }) => args)).toEqual([event()]);
  });

  test("ethers finds it by name", async () => {
    const provider = new JsonRpcProvider(node.url);
    onTestFinished(() => provider.destroy());
    const registry = new Contract(node.registry, abi, provider);
    const { identity = null, sessionKeyAddress = null } = filter();
    const found = await registry.queryFilter(
      registry.filters[eventName](identity, sessionKeyAddress),
      0,
    );
    const plain = ({ args }) => ({ ...args.toObject(), permissions: [...args.permissions] });
    expect(found.map(plain)).toEqual([event()]);
  });

  test("web3.py finds it by name", async () => {
    const script = inCheckout("packages/solidity/test/python/events_by_name.py");
    const args = [script, node.url, node.registry, inCheckout(file), JSON.stringify(filter())];
    const found = JSON.parse(await run(inCheckout("scripts/python"), args));
    expect(found).toEqual([{ ...event(), expiry: Number(expiry) }]);
  });
});

test("the example of the guide prints the wallet's login", async () => {
  const [example] = codeBlocks(readText("docs/indexers.md"), "js");
  const env = { ETH_RPC_URL: node.url, SESSION_KEY_REGISTRY: node.registry, WALLET: identity };
  const args = ["--input-type=module", "--eval", example];
  expect(await run(process.execPath, args, { cwd: checkout, env })).toBe(`${key} ${expiry}n app\n`);
});
