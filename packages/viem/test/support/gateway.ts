// The one faulty gateway. It stands before a devnet, speaks as Nitro does, and misbehaves as
// providers do: when a test's script says so, or at random from a seed.
import { once } from "node:events";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { type HttpTransportConfig, http } from "viem";
import { onTestFinished } from "vitest";
import { behind, type MissingLogs } from "./gateway/lag.js";
import { asNitro, nitroError } from "./gateway/nitro.js";
import { Random } from "./gateway/random.js";
import { type Answer, ask, type Backend, backendAt, type Call, type Reply } from "./gateway/rpc.js";

export { nitroError, Random };

const MAX_BATCH = 1000;

/** Ways to say "try again". */
export const PASSING_FAULTS: Record<string, Reply> = {
  "HTTP 429 as text": { status: 429, text: "Too Many Requests" },
  "HTTP 429 as JSON-RPC": { status: 429, error: { code: 429, message: "Too Many Requests" } },
  "code 429": { error: { code: 429, message: "compute units per second capacity exceeded" } },
  "code -32005": { error: { code: -32005, message: "project ID request rate exceeded" } },
  "code -32007": { error: { code: -32007, message: "100/second request limit reached" } },
  "HTTP 500": { status: 500, text: "Internal Server Error" },
  "HTTP 502": { status: 502, text: "<html>Bad Gateway</html>" },
  "HTTP 503 as JSON-RPC": { status: 503, error: { code: -32603, message: "no upstream" } },
  "dropped connection": { drop: true },
};

/** A call as a script sees it. */
export interface ScriptedCall extends Call {
  /** All the calls of its HTTP request. */
  calls: Call[];
  /** The answer that it would get without the script. */
  forward(): Promise<Answer>;
  /** The answer of a node whose last block is `head`. */
  behind(head: number | bigint, missingLogs?: MissingLogs): Promise<Answer>;
}

/** Everything here can also be set on the running gateway. */
export interface GatewayOptions {
  /** Answers a call itself, or returns nothing to let it through. */
  script?: (call: ScriptedCall) => Reply | undefined | Promise<Reply | undefined>;
  /** While it is set, every call goes to a node that has no block after this one. */
  head?: number | bigint;
  /** The most blocks that one log query may cover. */
  maxLogRange?: number;
  /** A new Nitro node charges about 6,000. */
  l1GasPerByte?: bigint;
  /** The chance of each random fault, for each call. */
  faults?: {
    /** One of `PASSING_FAULTS`, before or after the node has got the call. */
    refusal?: number;
    /** The call goes to a node that is up to `maxLag` blocks behind, 3 by default. */
    lag?: number;
    maxLag?: number;
    /** A transaction is delivered twice, and the second answer passed on. */
    doubleDelivery?: number;
  };
}

/** Starts a gateway before the node at `nodeUrl`. It stops with the running test. */
export async function startGateway(
  nodeUrl: string,
  { seed = 0, ...options }: GatewayOptions & { seed?: number } = {},
) {
  const random = new Random(`gateway ${seed}`);
  const devnet = backendAt(nodeUrl);
  const nitro = asNitro(devnet, () => gateway.l1GasPerByte);
  const server = createServer((request, response) => {
    json(request)
      .then(respond)
      .then(({ status, headers, text }) => response.writeHead(status, headers).end(text))
      .catch(() => response.destroy());
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${server.address().port}`;

  const gateway = {
    l1GasPerByte: 16n,
    faults: {},
    ...options,
    url,
    /** Every call so far, refused ones too. */
    calls: [] as Call[],
    /** HTTP requests so far; a batch is one. */
    requests: 0,
    /** How many random faults of each kind there have been. */
    injected: { refusal: 0, lag: 0, doubleDelivery: 0 },
    count: (method: string) => gateway.calls.filter((call) => call.method === method).length,
    /** viem's own retries are off, so that they can't stand in for the package's. */
    transport: (config: HttpTransportConfig = {}) => http(url, { retryCount: 0, ...config }),
    /** For a transport's `fetchFn`: the same responses, faster for not going through a socket. */
    async fetchFn(_: unknown, request: RequestInit) {
      const { text, ...init } = await respond(JSON.parse(request.body));
      return new Response(text, init);
    },
    /** Marks the chain's head. The function that it gives undoes all later blocks, once. */
    async fork() {
      const snapshot = await ask(devnet, "evm_snapshot");
      return async () => {
        if (!(await ask(devnet, "evm_revert", snapshot))) throw new Error("that fork is gone");
      };
    },
  };

  function strikes(fault: keyof typeof gateway.injected): boolean {
    const isStruck = random.chance(gateway.faults[fault]);
    if (isStruck) gateway.injected[fault]++;
    return isStruck;
  }

  const lagging = (call: Call, head: number | bigint, missingLogs: MissingLogs = "omit") => {
    const old: Backend = (inner) => behind(devnet, inner, Number(head), missingLogs);
    return asNitro(old, () => gateway.l1GasPerByte)(call);
  };

  async function forward(call: Call): Promise<Answer> {
    const { fromBlock, toBlock } = (call.method === "eth_getLogs" && call.params[0]) || {};
    if (toBlock - fromBlock >= gateway.maxLogRange) {
      const message = `eth_getLogs is limited to a ${gateway.maxLogRange} range`;
      return { error: { code: -32614, message } };
    }
    if (call.method === "eth_sendRawTransaction") {
      if (strikes("doubleDelivery") && (await nitro(call)).result && random.chance(0.5)) {
        return { error: { code: -32000, message: "already known" } };
      }
      return nitro(call);
    }
    if (gateway.head !== undefined) return lagging(call, gateway.head);
    if (!strikes("lag")) return nitro(call);
    const lag = 1 + random.below(gateway.faults.maxLag ?? 3);
    const missingLogs = random.pick(["omit", "refuse"] as const);
    return lagging(call, Math.max(0, (await ask(devnet, "eth_blockNumber")) - lag), missingLogs);
  }

  async function reply(call: Call, calls: Call[]): Promise<Reply> {
    gateway.calls.push(call);
    const scripted = await gateway.script?.({
      ...call,
      calls,
      forward: () => forward(call),
      behind: (head, missingLogs) => lagging(call, head, missingLogs),
    });
    if (scripted) return scripted;
    if (!strikes("refusal")) return forward(call);
    const fault = random.pick(Object.values(PASSING_FAULTS));
    // A gateway that breaks may have passed the call on; one that limits the rate has not.
    if ((fault.drop || fault.status >= 500) && random.chance(0.5)) await forward(call);
    return fault;
  }

  /** The HTTP response to a request's JSON. It throws where the connection is dropped. */
  async function respond(sent): Promise<Reply> {
    gateway.requests++;
    const calls = [sent].flat().map((call) => ({ params: [], ...call }));
    const isTooLarge = calls.length > MAX_BATCH;
    const response = { status: 200, headers: { "content-type": "application/json" } };
    const answers = [];
    for (const { id, method, params } of isTooLarge ? calls.slice(0, 1) : calls) {
      const { status, headers, text, drop, ...answer }: Reply = isTooLarge
        ? { error: { code: -32600, message: "batch too large" } }
        : await reply({ method, params }, calls);
      if (drop) throw new TypeError("fetch failed");
      if (text !== undefined) return { status: status ?? 200, headers, text };
      response.status = status ?? response.status;
      Object.assign(response.headers, headers);
      answers.push({ jsonrpc: "2.0", id, ...answer });
    }
    return { ...response, text: JSON.stringify(Array.isArray(sent) ? answers : answers[0]) };
  }

  onTestFinished(() => {
    server.close();
    server.closeAllConnections();
  });
  return gateway;
}

export type Gateway = Awaited<ReturnType<typeof startGateway>>;
