// A node's URL that the tests can spoil: it drops CORS headers, dies, or answers as told.
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { json } from "node:stream/consumers";
import { onTestFinished } from "vitest";

export interface Relay {
  url: string;
  cors: boolean;
  dead: boolean;
  /** Gives `{ result }` or `{ error }` in the node's place, or undefined to ask the node. */
  answer: (call: { method: string; params: never[] }) => object | undefined;
}

export async function startRelay(target: string): Promise<Relay> {
  const relay: Relay = { url: "", cors: true, dead: false, answer: () => undefined };
  const server = createServer(async (request, response) => {
    if (relay.dead) return request.destroy();
    if (relay.cors) {
      response.setHeader("Access-Control-Allow-Origin", "*");
      response.setHeader("Access-Control-Allow-Headers", "*");
    }
    if (request.method !== "POST") return response.end();
    try {
      const call = await json(request);
      const headers = { "Content-Type": "application/json" };
      const forward = () => fetch(target, { method: "POST", headers, body: JSON.stringify(call) });
      const answer = relay.answer({ params: [], ...call }) ?? (await (await forward()).json());
      response.writeHead(200, headers);
      response.end(JSON.stringify({ jsonrpc: "2.0", id: call.id, ...answer }));
    } catch {
      request.destroy();
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  relay.url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return relay;
}
