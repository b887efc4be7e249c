// Runs `stylus-devnet gateway` and steers it. All the faults are that program's; its --help has
// the protocol.
import { once } from "node:events";
import { Agent, createServer, request } from "node:http";
import { json, text } from "node:stream/consumers";
import { type HttpTransportConfig, http } from "viem";
import { onTestFinished } from "vitest";
import { serve } from "./devnet.js";
import type { Answer, Reply } from "./replies.js";

export { Random } from "./random.js";
export { type Answer, nitroError, type Reply, TRANSIENT_FAULTS } from "./replies.js";

/** One JSON-RPC call. */
export interface Call {
  method: string;
  // biome-ignore lint/suspicious/noExplicitAny: each method has its own parameters
  params: any[];
}

/** A call as a script sees it. */
export interface ScriptedCall extends Call {
  /** All the calls of its HTTP request. */
  calls: Call[];
  /** The node's answer. */
  forward(): Promise<Answer>;
  /** The answer of a node whose last block is `head`, and which omits or refuses later logs. */
  behind(head: number | bigint, missingLogs?: "omit" | "refuse"): Promise<Answer>;
}

/** Everything here can also be set on the running gateway, and holds from its next call on. */
export interface GatewayOptions {
  /** Answers a call itself, or returns nothing to let it through. */
  script?: (call: ScriptedCall) => Reply | undefined | Promise<Reply | undefined>;
  /** While it is set, every call goes to a node that has no block after this one. */
  head?: number | bigint;
  maxLogRange?: number;
  maxBatch?: number;
  l1GasPerByte?: bigint;
  cors?: boolean;
  seed?: number;
  /** The chance of each random fault for an HTTP request, from 0 to 1. `maxLag` is in blocks. */
  faults?: { refusal?: number; doubleDelivery?: number; lag?: number; maxLag?: number };
}

/** Starts a gateway before the node at `nodeUrl`. It stops with the running test. */
export async function startGateway(nodeUrl: string, options: GatewayOptions = {}) {
  const { url, stop } = await serve("gateway", "--node", nodeUrl);
  const agent = new Agent({ keepAlive: true });
  const callback = createServer((incoming, response) => {
    json(incoming)
      .then(({ params }) => decide(params[0]))
      .then((result) => response.end(stringify({ result })))
      .catch(() => response.destroy());
  });
  // The gateway could otherwise reuse a connection just as it is closed.
  callback.keepAliveTimeout = 0;
  await once(callback.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    stop();
    agent.destroy();
    callback.close().closeAllConnections();
  });

  const gateway = {
    l1GasPerByte: 16n,
    ...options,
    url,
    /** Every call so far, refused ones too. */
    calls: [] as Call[],
    /** HTTP requests so far; a batch is one. */
    requests: 0,
    count: (method: string) => gateway.calls.filter((call) => call.method === method).length,
    /** How many random faults of each kind there have been. */
    tally: async (): Promise<Record<string, number>> => (await steer("gateway_stats")).faults,
    /** viem's own retries are off, so that they can't stand in for the package's. */
    transport: (config: HttpTransportConfig = {}) => http(url, { retryCount: 0, ...config }),
    /** For a transport's `fetchFn`: several times faster than fetch, and it sets no timer. */
    async fetchFn(_: unknown, { body, signal }: RequestInit) {
      const response = await post(body, signal).catch((cause) => {
        throw signal?.aborted ? signal.reason : new TypeError("fetch failed", { cause });
      });
      const { statusCode: status, headers } = response;
      return new Response(await text(response), { status, headers });
    },
    /** Marks the chain's head. The function that it gives undoes all later blocks, once. */
    async fork() {
      const fork = await steer("gateway_fork");
      return async () => void (await steer("gateway_reorganise", fork, 0));
    },
  };

  async function post(body: string, signal?: AbortSignal) {
    const [response] = await once(
      request(url, { method: "POST", agent, signal }).end(body),
      "response",
    );
    return response;
  }

  async function ask(method: string, ...params: unknown[]): Promise<Answer> {
    const { result, error } = await json(await post(stringify({ id: 1, method, params })));
    return error ? { error } : { result };
  }

  async function steer(method: string, ...params: unknown[]) {
    const { result, error } = await ask(method, ...params);
    if (error) throw new Error(`${method}: ${error.message}`);
    return result;
  }

  const sent: Record<string, string> = {};
  let sending: Promise<unknown> = Promise.resolve();

  /** Hands on what the test has changed. The gateway asks before each call, so it is never late. */
  function sendChanges() {
    const { head, maxLogRange, maxBatch, l1GasPerByte, cors, seed, faults = {} } = gateway;
    const percent = (chance = 0) => Math.round(100 * chance);
    const callbackPort = callback.address().port;
    for (const [method, argument] of Object.entries({
      gateway_configure: { head, maxLogRange, maxBatch, l1GasPerByte, cors, callbackPort },
      gateway_setFaults: {
        seed,
        refusals: percent(faults.refusal),
        doubleDeliveries: percent(faults.doubleDelivery),
        lag: percent(faults.lag),
        lagBlocks: faults.maxLag ?? 3,
      },
    })) {
      if (sent[method] === stringify(argument)) continue;
      sent[method] = stringify(argument);
      sending = sending.then(() => steer(method, argument));
    }
    return sending;
  }

  const requests = new Map<number, Call[]>();
  const plain = ({ method, params = [] }): Call => ({ method, params });

  async function decide(asked): Promise<Reply | undefined> {
    if (asked.calls) {
      gateway.requests++;
      requests.set(asked.request, asked.calls.map(plain));
    }
    const call = plain(asked.call);
    gateway.calls.push(call);
    const forward = async (view = {}) => {
      await sendChanges();
      return ask("gateway_forward", { ...call, ...view });
    };
    const reply = await gateway.script?.({
      ...call,
      calls: requests.get(asked.request),
      forward: () => forward(),
      behind: (head, missingLogs) => forward({ head, refuseMissingLogs: missingLogs === "refuse" }),
    });
    await sendChanges();
    return reply || undefined;
  }

  await sendChanges();
  return gateway;
}

export type Gateway = Awaited<ReturnType<typeof startGateway>>;

function stringify(value: unknown): string {
  return JSON.stringify(value, (_, item) => (typeof item === "bigint" ? Number(item) : item));
}
