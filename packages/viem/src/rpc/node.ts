// The node behind a client, and what is remembered about it.
import type { Client } from "viem";

/** A smart account's client talks to a bundler, and keeps a client for the node beside it. */
export function nodeOf(client: Client): Client {
  if (client.type !== "bundlerClient") return client;
  const bundler = client as { client?: Client; account?: { client?: Client } | undefined };
  return bundler.client ?? bundler.account?.client ?? client;
}

/** Gives each client one value of its own, which its extensions share. */
export function perClient<T>(make: () => T): (client: Client) => T {
  const values = new WeakMap<object, T>();
  return (client) => {
    const { request } = nodeOf(client);
    if (!values.has(request)) values.set(request, make());
    return values.get(request) as T;
  };
}
