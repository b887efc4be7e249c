// Serves handlers of the Fetch API with Node's own server. Hono, Bun and Deno take them as they are.
import { once } from "node:events";
import { createServer, type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";

export type Handler = (request: Request) => Response | Promise<Response>;

const LONGEST_BODY = 16_384;

/** Serves `routes`, each named as `POST /notes`, on 127.0.0.1. Gives the URL. */
export async function serve(routes: Record<string, Handler>, port: number): Promise<string> {
  async function answer(incoming: IncomingMessage): Promise<Response> {
    const { method = "GET", url = "/", headers } = incoming;
    const handler = routes[`${method} ${url.split("?")[0]}`];
    if (!handler) return new Response("Not found.", { status: 404 });
    const isBounded = Number(headers["content-length"]) <= LONGEST_BODY;
    if (method === "POST" && !isBounded) {
      return new Response(`Send at most ${LONGEST_BODY} bytes, and say how many.`, { status: 413 });
    }
    const body = method === "POST" ? new Uint8Array(await buffer(incoming)) : null;
    return handler(new Request(`http://127.0.0.1${url}`, { method, body }));
  }

  const server = createServer(async (incoming, outgoing) => {
    const response = await answer(incoming).catch((error) => {
      console.error(error);
      return new Response("The service could not do that.", { status: 503 });
    });
    outgoing.writeHead(response.status, [...response.headers].flat()).end(await response.text());
  });
  await once(server.listen(port, "127.0.0.1"), "listening");
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
}
