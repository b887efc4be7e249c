// A wallet whose app made a key for each of 1,000 visits. Only the oldest key is still valid.
import { concat, createPublicClient, getAddress, pad, toHex } from "viem";
import { beforeAll, expect, test } from "vitest";
import * as actions from "../src/index.js";
import { deployCode, deployFront, deployMulticall3, whileStopped } from "./support/deploy.js";
import { startGateway } from "./support/gateway.js";
import { inAnHour, useNode } from "./support/node.js";

const node = useNode({ devnet: true });
const COUNT = 1000;
const permissions = actions.FWSSAllPermissions;
const keyAt = (index) => getAddress(toHex(0x10000 + index, { size: 20 }));
let at: { address: string; contractAddress: string };
let multicall3: { address: string };

/** A wallet that takes `registry, first key, last key, calldata`, and makes that call for each key. */
const REPEATER = concat([
  "0x6060360360605f37", // copy the calldata of the call to memory 0
  "0x602035", // key
  "0x5b80600452", // loop: put the key in as the first argument
  "0x5f5f606036035f5f5f355af1", // call the registry
  "0x6022575f5ffd", // revert if that failed
  "0x5b600101", // key += 1
  "0x806040351015600b57", // loop unless that was the last key
]);

beforeAll(async () => {
  at = { address: await deployCode(node, REPEATER), contractAddress: await deployFront(node) };
  multicall3 = { address: await deployMulticall3(node) };
  function logIn(first, last, expiry) {
    const { data } = actions.loginCall({ ...at, sessionKeyAddress: keyAt(0), permissions, expiry });
    const words = [at.contractAddress, keyAt(first), keyAt(last)].map((word) => pad(word));
    const request = { to: at.address, data: concat([...words, data]), gas: 31_000_000n };
    return node.mined(node.faucet.sendTransaction(request));
  }
  for (let first = 0; first < COUNT; first += 125) await logIn(first, first + 124, 1_600_000_000n);
  await logIn(0, 0, inAnHour());
}, 240_000);

async function list(contracts) {
  const gateway = await startGateway(node.url);
  const chain = { ...node.chain, contracts };
  const { keys } = await actions.listSessionKeys(
    createPublicClient({ chain, transport: gateway.transport() }),
    at,
  );
  const expired = Array.from({ length: COUNT - 1 }, (_, i) => [keyAt(COUNT - 1 - i), false]);
  expect(keys.map((key) => [key.sessionKeyAddress, key.valid])).toEqual([
    [keyAt(0), true],
    ...expired,
  ]);
  expect(keys.every(({ grants }) => `${Object.keys(grants)}` === `${permissions}`)).toBe(true);
  return gateway.requests;
}

test("the keys and their grants take 9 requests", async () => {
  expect(await list({ multicall3 })).toBe(9);
});

test("they take 22 while the program is stopped", async () => {
  await whileStopped(node, async () => expect(await list({ multicall3 })).toBe(22));
}, 120_000);

test("two transactions revoke them, with the valid key at the head of the first", async () => {
  const chain = { ...node.chain, contracts: { multicall3 } };
  const client = createPublicClient({
    chain,
    transport: node.transport((_, forward) => forward()),
  });
  const { steps } = await actions.planRevocation(client, { ...at, keys: "all" });
  expect(steps.map((step) => step.functionName)).toEqual([
    "revokeKeys",
    "cancelSignedLogins",
    "revokeKeys",
  ]);
  expect(steps[0].sessionKeyAddresses[0]).toBe(keyAt(0));
  expect(new Set(steps.flatMap((step) => step.sessionKeyAddresses)).size).toBe(COUNT);
  const run = (gas) =>
    client.call({ account: at.address, to: steps[0].to, data: steps[0].data, gas });
  await run(28_800_000n);
  await expect(run(26_000_000n)).rejects.toThrow(/revert|out of gas/);
}, 120_000);
