// How a node's answers are classified, and what an error may show.
import { inspect } from "node:util";
import { BaseError, createPublicClient, custom, fallback, http } from "viem";
import { describe, expect, test } from "vitest";
import * as actions from "../src/index.js";
import { revertData } from "../src/rpc/classify.js";
import { rules } from "../src/rpc/error-classes.js";
import { readText } from "./support/examples.js";
import { startGateway, TRANSIENT_FAULTS } from "./support/gateway.js";
import { A, newAddress, useNode } from "./support/node.js";
import { newScene, refusal } from "./support/scene.js";

const node = useNode();
const answers = JSON.parse(readText("tests/fixtures/node-errors.json"));
const failureOf = (transport) =>
  createPublicClient({ transport })
    .request({ method: "eth_chainId" }, { retryCount: 0 })
    .catch((error) => error);

test.each(answers)("answer %#, $situation, is $class", async ({ status, error, body, ...row }) => {
  const text = body ?? JSON.stringify({ jsonrpc: "2.0", id: 0, error });
  const fetchFn = async () => new Response(text, { status });
  const routes = [http("http://127.0.0.1/", { fetchFn })];
  if (error && !status) {
    const wrapped = Object.assign(new Error("Internal JSON-RPC error."), {
      code: -32603,
      data: error,
    });
    routes.push(
      ...[error, wrapped].map((thrown) => custom({ request: () => Promise.reject(thrown) })),
    );
  }
  for (const failure of await Promise.all(routes.map(failureOf))) {
    expect(actions.classifyError(failure)).toBe(row.class);
    expect(revertData(failure)).toBe(row.revertData);
    const released = { transient: "passing", tooLarge: "tooLarge", outOfGas: "tooLarge" };
    expect(actions.sortFailure(failure)).toBe(released[row.class] ?? "refused");
  }
});

test("the rules are the Rust crate's (npm run abi --workspace packages/viem)", () => {
  expect(rules).toEqual(JSON.parse(readText("crates/rpc/src/error-classes.json")));
});

test("an answer past the transport's size limit is too large, and is not asked for again", async () => {
  const result = `0x${"00".repeat(6_000_000)}`;
  const gateway = await startGateway(node.url, { script: () => ({ result }) });
  const client = createPublicClient({ chain: node.chain, transport: gateway.transport() });
  const error = await actions.getDomain(client).catch((error) => error);
  expect([actions.classifyError(error), gateway.requests]).toEqual(["tooLarge", 1]);
});

test.each(Object.entries(TRANSIENT_FAULTS))("%s is waited out", async (_, fault) => {
  let left = 2;
  const gateway = await startGateway(node.url, { script: () => (left-- > 0 ? fault : undefined) });
  const client = createPublicClient({ chain: node.chain, transport: gateway.transport() });
  expect(await actions.getDomain(client)).toMatchObject({ verifyingContract: node.registry });
  expect(gateway.requests).toBe(3);
});

test("one refusal in unknown words does not shrink a log query, and a second one does", async () => {
  await node.mined(node.faucet.sendTransaction({ to: newAddress() }));
  const wholeness = [];
  for (let refusals of [1, 2]) {
    const error = { code: -32000, message: "something odd" };
    const script = ({ method }) =>
      /getLogs/.test(method) && refusals-- > 0 ? { error } : undefined;
    const gateway = await startGateway(node.url, { script });
    const client = createPublicClient({ chain: node.chain, transport: gateway.transport() });
    const { next } = await actions.getUpdatesPage(client, { address: newAddress(), toBlock: 1n });
    wholeness.push(next === undefined);
  }
  expect(wholeness).toEqual([true, false]);
});

describe("a failure that goes on", () => {
  async function limited(reply) {
    const gateway = await startGateway(node.url, { script: () => reply });
    return {
      gateway,
      client: createPublicClient({ chain: node.chain, transport: gateway.transport() }),
    };
  }

  test.each(Object.entries(TRANSIENT_FAULTS))("ends as %s, with no diagnosis", async (_, fault) => {
    const { gateway, client } = await limited(fault);
    const error = await actions.getDomain(client, { timeout: 30 }).catch((error) => error);
    expect(error).toBeInstanceOf(BaseError);
    expect(gateway.count("eth_call")).toBe(gateway.requests);
  });

  test("ends when the caller aborts, however long the node asks to wait", async () => {
    const { gateway, client } = await limited({
      status: 429,
      text: "",
      headers: { "retry-after": "600" },
    });
    const controller = new AbortController();
    const reading = actions.getDomain(client, { timeout: 900_000, signal: controller.signal });
    await expect.poll(() => gateway.requests).toBe(1);
    controller.abort(new Error("enough"));
    await expect(reading).rejects.toThrow("enough");
    expect(gateway.requests).toBe(1);
  });

  test("is not taken for an answer when it has no result", async () => {
    const { client } = await limited({ result: null });
    expect((await refusal(actions.getDomain(client, { timeout: 0 }))).code).toBe("BadAnswer");
  });
});

describe("a URL's key", () => {
  const KEY = "made-up-key-0123456789";
  const shown = (error) => inspect(error, { depth: null, showHidden: true });
  const echoes = {
    "an error page": { status: 404, text: `Nothing at /v2/${KEY}`, headers: { "x-path": KEY } },
    "an outage": { status: 503, text: `upstream ${KEY.toUpperCase()} is down` },
    "a JSON-RPC error": { error: { code: -32000, message: `bad key ${KEY}`, data: { key: KEY } } },
    "a dropped connection": { drop: true },
    "a result": { result: `unknown key ${KEY}` },
  };

  test.each(Object.entries(echoes))("is hidden in %s", async (_, reply) => {
    const gateway = await startGateway(node.url, { script: () => reply });
    for (const transport of [
      http(`${gateway.url}/v2/${KEY}`),
      http(`${gateway.url}/?apikey=${KEY}`),
      fallback([http(gateway.url.replace("//", `//user:${KEY}@`))]),
    ]) {
      const client = createPublicClient({ chain: node.chain, transport });
      const check = { address: newAddress(), sessionKeyAddress: newAddress(), permission: A };
      const error = await actions.isAuthorized(client, { ...check, timeout: 0 }).catch((e) => e);
      expect(error).toBeInstanceOf(Error);
      expect(shown(error).toLowerCase()).not.toContain(KEY);
    }
  });

  test("is hidden without a change to the ABI that an error points to", async () => {
    const { via, key } = await newScene(node);
    const gateway = await startGateway(node.url);
    const isFirstSend = () => gateway.count("eth_sendRawTransaction") === 1;
    gateway.script = ({ method }) =>
      /sendRaw/.test(method) && isFirstSend() ? { drop: true } : undefined;
    const abi = structuredClone(actions.sessionKeyRegistryAbi);
    await node.mined(actions.revoke(via(http(`${gateway.url}/function`)), key));
    expect(actions.sessionKeyRegistryAbi).toEqual(abi);
  });

  test("is hidden when sending fails", async () => {
    const { via, key } = await newScene(node);
    const error = { code: -32000, message: `insufficient funds, says ${KEY}` };
    const script = ({ method }) => (method === "eth_sendRawTransaction" ? { error } : undefined);
    const gateway = await startGateway(node.url, { script });
    const failure = await actions.revoke(via(http(`${gateway.url}/${KEY}`)), key).catch((e) => e);
    expect(failure.details).toBe("insufficient funds, says ***");
    expect(shown(failure)).not.toContain(KEY);
  });
});
