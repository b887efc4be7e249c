// An HTTP handler that sends signed logins and revocations, so that wallets and keys need no ether.

import type { Address, Client } from "viem";
import { parseUint, requireClient, requireKnownOptions } from "../core/input.js";
import { accountOf, readOptions } from "../core/options.js";
import { parseSignedMessage, requireDomain, type SignedMessage } from "../core/signed-message.js";
import { invalid, isOwnError, type RegistryErrorCode } from "../error.js";
import { chainIdOf } from "../rpc/chain.js";
import { classifyError } from "../rpc/classify.js";
import { parseDuration } from "../rpc/deadline.js";
import { readBody } from "../session/body.js";
import { createDeliver } from "./delivery.js";

/** Enough for a login with all the 1,024 permissions that a key may hold. */
const LONGEST_BODY = 131_072;
const DEFAULT_MAX_GAS = 1_000_000n;

/** The errors that the caller is told in full. Any other is the operator's affair. */
const STATUS: Partial<Record<RegistryErrorCode, number>> = {
  InvalidInput: 400,
  InvalidSignature: 422,
  SignatureExpired: 422,
  SessionKeyExpired: 422,
  PermissionNotGranted: 422,
  NothingToRenounce: 422,
  StillAuthorized: 422,
  TooManyPermissions: 422,
  WalletNotDeployed: 422,
  OutOfGas: 422,
  Reverted: 422,
  ProgramInactive: 503,
  Unconfirmed: 504,
};

/** Options of `createRelay`. */
export interface RelayOptions {
  /**
   * Whether to pay for a message. Only `true` is a yes. Anyone can make wallets and sign for them,
   * so decide by who is asking too. The signature has not been checked yet.
   */
  allow: (message: SignedMessage, request: Request) => boolean | Promise<boolean>;
  /** The gas limit of each transaction, which on Arbitrum includes the gas for L1. Defaults to 1,000,000. */
  maxGas?: bigint | number | undefined;
  /** The registry. Defaults to the chain's `contracts.sessionKeyRegistry`, or else the standard one. */
  contractAddress?: Address | undefined;
  /** The milliseconds to wait for a transaction. Defaults to 180,000. */
  receiptTimeout?: number | undefined;
  /** Told of each failure that is not the caller's fault. Defaults to `console.error`. */
  onError?: ((error: unknown) => void) | undefined;
}

/**
 * Makes a handler for a POST of a signed message, as `session-keys sign` writes it, of at most
 * 128 KiB. The client's account pays, after a simulation. The handler sets no CORS headers.
 *
 * It answers 200 once the registry shows the effect, with `{ blockNumber, transactionHash }`. A
 * message that is repeated while its effect stands gets 200 too, and no new transaction. Any other
 * answer is `{ error: { code, message } }`:
 *
 * - 400, 405, 413: the request is malformed, is no POST, or is too large.
 * - 403: `allow` said no.
 * - 422: the registry refuses the message or does not show its effect, or it needs over `maxGas`.
 * - 500, 503: `allow` threw, or the relay can't send now.
 * - 504: it was sent, and may still be mined.
 */
export function createRelay(
  client: Client,
  options: RelayOptions,
): (request: Request) => Promise<Response> {
  requireClient(client);
  requireKnownOptions(options ?? {}, [
    "allow",
    "maxGas",
    "contractAddress",
    "receiptTimeout",
    "onError",
  ]);
  if (typeof options?.allow !== "function") {
    throw invalid("allow", "must be a function that says which messages to pay for");
  }
  const { allow, onError = console.error } = options;
  if (typeof onError !== "function") throw invalid("onError", "must be a function");
  const maxGas = parseUint("maxGas", options.maxGas ?? DEFAULT_MAX_GAS);
  if (maxGas < 21_000n)
    throw invalid("maxGas", "is less than the 21,000 that any transaction needs");
  const receiptTimeout =
    options.receiptTimeout === undefined
      ? undefined
      : parseDuration("receiptTimeout", options.receiptTimeout);
  const { contractAddress } = readOptions(client, options);
  accountOf(client, {});
  const deliver = createDeliver(client, { contractAddress, maxGas, receiptTimeout });

  async function handle(request: Request): Promise<Response> {
    if (request.method !== "POST") {
      return refusal(405, "MethodNotAllowed", "The relay takes a POST of a signed message.", {
        Allow: "POST",
      });
    }
    const isTooLarge = Number(request.headers.get("Content-Length")) > LONGEST_BODY;
    const body = isTooLarge ? undefined : await readBody(request, LONGEST_BODY);
    if (body === undefined)
      return refusal(413, "TooLarge", `The body is over ${LONGEST_BODY} bytes.`);
    const message = parseSignedMessage(body);
    requireDomain(message, await chainIdOf(client, {}), contractAddress);
    try {
      // A copy, so that what is sent is what came.
      const isAllowed = await allow(parseSignedMessage(body), request);
      if (isAllowed !== true)
        return refusal(403, "NotAllowed", "The relay does not pay for this message.");
    } catch (error) {
      onError(error);
      return refusal(500, "InternalError", "The relay could not decide whether to pay.");
    }
    const { blockNumber, transactionHash } = await deliver(message);
    return Response.json({ blockNumber: `${blockNumber}`, transactionHash });
  }

  function explain(error: unknown): Response {
    const status = isOwnError(error) ? STATUS[error.code] : undefined;
    if (!status || status >= 500) onError(error);
    if (status && isOwnError(error)) return refusal(status, error.code, error.message);
    const cause =
      classifyError(error) === "insufficientFunds" ? "it has too little ether" : "its node failed";
    return refusal(503, "Unavailable", `The relay can't send now: ${cause}.`);
  }

  return (request) => handle(request).catch(explain);
}

function refusal(
  status: number,
  code: string,
  message: string,
  headers: HeadersInit = {},
): Response {
  return Response.json({ error: { code, message } }, { status, headers });
}
