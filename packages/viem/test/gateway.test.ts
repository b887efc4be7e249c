// The options of `startGateway` must reach the gateway, or the tests that use them mean nothing.
import { createPublicClient, toHex } from "viem";
import { expect, test } from "vitest";
import { getExpiration } from "../src/index.js";
import { startGateway } from "./support/gateway.js";
import { A, useNode } from "./support/node.js";
import { newScene } from "./support/scene.js";

const node = useNode({ devnet: true });

async function connect(options = {}) {
  const gateway = await startGateway(node.url, options);
  const transport = gateway.transport();
  return { gateway, client: createPublicClient({ chain: node.chain, transport, cacheTime: 0 }) };
}

test("it speaks as Nitro does", async () => {
  const { gateway, client } = await connect();
  const mined = await (await newScene(node)).grant([A]);
  const block = await client.getBlock({ includeTransactions: true });
  expect(block.transactions.map((transaction) => transaction.typeHex)).toEqual(["0x6a", "0x2"]);
  const receipt = await client.getTransactionReceipt({ hash: mined.transactionHash });
  expect(receipt.transactionIndex).toBe(1);
  const estimate = () => client.estimateGas({ to: mined.from, data: "0x00" });
  const cheap = await estimate();
  gateway.l1GasPerByte = 8000n;
  expect(await estimate()).toBeGreaterThan(cheap + 7000n);
});

test("a node that is behind has old state and no new logs, and a fork undoes blocks", async () => {
  const { gateway, client } = await connect();
  const { key, expiry, grant } = await newScene(node);
  const undo = await gateway.fork();
  const { blockNumber } = await grant([A]);
  const read = async () => [
    await client.getBlockNumber(),
    await getExpiration(client, { ...key, permission: A }),
    (await client.getLogs({ fromBlock: blockNumber, toBlock: blockNumber })).length,
  ];
  gateway.head = blockNumber - 1n;
  expect(await read()).toEqual([blockNumber - 1n, 0n, 0]);
  gateway.head = undefined;
  expect(await read()).toEqual([blockNumber, expiry, 2]);
  await undo();
  expect(await node.rpc("eth_blockNumber")).toBe(toHex(blockNumber - 1n));
});

test("a seed repeats its faults", async () => {
  async function outcomes(seed: number) {
    const { client } = await connect({ seed, faults: { refusal: 0.3, lag: 0.3 } });
    const seen = [];
    while (seen.length < 20) seen.push(await client.getBlockNumber().catch(() => "refused"));
    return seen;
  }
  const first = await outcomes(1);
  expect(first).toContain("refused");
  expect(await outcomes(1)).toEqual(first);
  expect(await outcomes(2)).not.toEqual(first);
});
