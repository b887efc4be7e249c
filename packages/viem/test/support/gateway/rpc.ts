import { once } from "node:events";
import { request } from "node:http";
import { json } from "node:stream/consumers";

/** One JSON-RPC call. */
export interface Call {
  method: string;
  // biome-ignore lint/suspicious/noExplicitAny: each method has its own parameters
  params: any[];
}

/** What a node says to one call. */
export interface Answer {
  // biome-ignore lint/suspicious/noExplicitAny: each method has its own result
  result?: any;
  error?: { code: number; message: string; data?: string };
}

/** An answer, or a way for the whole HTTP request to fail. */
export interface Reply extends Answer {
  status?: number;
  headers?: Record<string, string>;
  /** The whole body, in place of JSON. */
  text?: string;
  /** Closes the connection without an answer. */
  drop?: boolean;
}

/** A node, or a layer before one. */
export type Backend = (call: Call) => Promise<Answer>;

/** The node at a URL. */
export function backendAt(url: string): Backend {
  return async ({ method, params }) => {
    // Several times faster than fetch, which tells in a long history.
    const sending = request(url, {
      method: "POST",
      headers: { "content-type": "application/json" },
    });
    sending.end(JSON.stringify({ jsonrpc: "2.0", id: 1, method, params }));
    const [response] = await once(sending, "response");
    const { result, error } = await json(response);
    return error ? { error } : { result };
  };
}

/** The result of a call that must succeed. */
export async function ask(backend: Backend, method: string, ...params: unknown[]) {
  const { result, error } = await backend({ method, params });
  if (error) throw new Error(`${method}: ${error.message}`);
  return result;
}
