// A user with a browser wallet, for the tests of sessions and relays.
import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { createWalletClient, toHex } from "viem";
import { expect, onTestFinished } from "vitest";
import { createRelay, createSession, getGrants, revokeSync } from "../../src/index.js";
import { A, B, type Node } from "./node.js";

export const HOUR = 3600;
export const REFUSED = { code: 4001, message: "User rejected the request." };
export const NOTE = {
  domain: { name: "Notes" },
  types: { Note: [{ name: "text", type: "string" }] },
  primaryType: "Note",
  message: { text: "Hello" },
} as const;

export async function newUser(node: Node, { ether = true } = {}) {
  const user = {
    /** The wallet's present account. */
    owner: ether ? await node.fundedWallet() : node.wallet(),
    chainId: node.chain.id,
    isLocked: false,
    storage: new Map(),
    prompts: [] as string[],
    warnings: [] as string[],
    /** Runs while a prompt is open. It refuses by throwing. */
    onPrompt: undefined,
    /** Answers a read in the node's place, or gives undefined. */
    onRead: undefined,

    /** A session in a new tab. */
    open(options = {}, config = {}) {
      const account = user.owner.account.address;
      const client = createWalletClient({
        account,
        chain: node.chain,
        transport,
        pollingInterval: 50,
        ...config,
      });
      const session = createSession(client, {
        permissions: [A, B],
        duration: HOUR,
        storage: user.storage,
        onWarning: (warning) => user.warnings.push(warning),
        ...options,
      });
      onTestFinished(session.close);
      return session;
    },
    grants: (sessionKeyAddress) =>
      getGrants(node.reader, { address: user.owner.account.address, sessionKeyAddress }),
    /** Revokes from another device. */
    revoke: (sessionKeyAddress, permissions?) =>
      revokeSync(user.owner, { sessionKeyAddress, permissions }),
    storedKey: () => [...user.storage.values()][0]?.address,
  };

  const transport = node.transport(async ({ method, params }, forward) => {
    if (method === "eth_chainId") return toHex(user.chainId);
    if (method === "eth_accounts")
      return user.isLocked ? [] : [user.owner.account.address.toLowerCase()];
    if (method !== "eth_sendTransaction" && method !== "eth_signTypedData_v4") {
      return (await user.onRead?.({ method, params })) ?? forward();
    }
    const { owner } = user;
    user.prompts.push(method);
    await user.onPrompt?.();
    if (method === "eth_signTypedData_v4") return owner.signTypedData(JSON.parse(params[1]));
    return owner.sendTransaction({ to: params[0].to, data: params[0].data });
  });
  return user;
}

/** Runs `action` during the next prompt alone. */
export function duringNextPrompt(user, action: () => unknown) {
  user.onPrompt = () => {
    user.onPrompt = undefined;
    return action();
  };
}

export function reaches(session, status: string) {
  return expect.poll(() => session.getState().status).toBe(status);
}

/** Serves a handler of the Fetch API until the test ends, and gives its URL. */
export async function serve(handler: (request: Request) => Response | Promise<Response>) {
  const server = createServer(async (incoming, outgoing) => {
    const response = await handler(
      new Request(url, { method: "POST", body: await text(incoming) }),
    );
    outgoing.writeHead(response.status).end(await response.text());
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  const url = `http://127.0.0.1:${server.address().port}/`;
  return url;
}

/** The URL of a relay that pays for everything. */
export async function startRelay(node: Node, options = {}) {
  return serve(createRelay(await node.fundedWallet(), { allow: () => true, ...options }));
}
