// Logs a session's key in, and never leaves one alive that was revoked.
//
// A key is renewed only if a fresh reading shows no revocation. One may still come while the prompt
// is open. It voids a signed login, which carries that reading's nonce. A plain `login` has no
// nonce, so the key is read again afterwards, and revoked again if the login brought it back.

import { loginSync } from "../actions/login.js";
import { getNonces } from "../actions/nonces.js";
import { signLogin } from "../actions/signing.js";
import { RegistryError } from "../error.js";
import { requireChain } from "../rpc/chain.js";
import type { ChainKey, Context, Reading } from "./chain-key.js";
import { grantStands, revokeKey } from "./logout.js";
import { MESSAGE_LIFETIME, sendByRelay } from "./relayed.js";
import type { Scope } from "./scope.js";
import { earliestExpiry, isLive } from "./state.js";
import type { StoredKey } from "./stored-key.js";

/** What a login needs of the session that runs it. */
export interface LoginContext extends Context {
  /** The session's own view of a stored key, which knows the blocks that it has seen. */
  open(scope: Scope, stored: StoredKey): ChainKey;
  /** Whether this tab has logged out since the login began. */
  isCancelled(): boolean;
}

/** Resolves once the chain shows the grant. */
export async function logIn(context: LoginContext, scope: Scope): Promise<void> {
  const { client, settings, store } = context;
  await requireChain(client, { timeout: settings.timeout }, scope.chainId);
  const retiring: Promise<void>[] = [];
  const obtain = async (): Promise<[ChainKey, Reading]> => {
    const { key: stored, replaced } = await store.obtain(scope, settings.keyType);
    if (replaced) retiring.push(retire(context.open(scope, replaced)));
    const key = context.open(scope, stored);
    return [key, await key.read()];
  };
  try {
    let [key, before] = await obtain();
    if (key.isRevoked) [key, before] = await obtain();
    await renew(context, key, before);
  } finally {
    await Promise.all(retiring);
  }
}

async function renew(context: LoginContext, key: ChainKey, before: Reading): Promise<void> {
  const { permissions, duration } = context.settings;
  const requireWanted = async (): Promise<void> => {
    const reason = await objection(context, key);
    if (reason) throw interrupted(key, reason);
  };
  await requireWanted();

  let failure: unknown;
  const expiry = before.now + duration;
  await grant(key, before, expiry, requireWanted).catch((error) => {
    failure = error;
  });
  // Also after a failure, which does not prove that nothing was sent.
  const after = await key.read().catch((error) => {
    throw failure ?? error;
  });
  const reason = await objection(context, key);
  if (reason) {
    if (isLive(after, after.now)) await undo(key, reason, after, expiry);
    throw interrupted(key, reason);
  }
  // Another tab's login may have come first, and voided this one.
  const held = earliestExpiry(after, permissions);
  const isRenewed = failure === undefined || held > earliestExpiry(before, permissions);
  if (!isRenewed || held < after.now) {
    throw (
      failure ??
      new RegistryError("SessionKeyExpired", "The login expired before it was confirmed.", {
        expiry,
      })
    );
  }
  await context.store.noteLogin(key.scope, key.stored, after.blockNumber);
}

/** The one prompt. */
async function grant(
  key: ChainKey,
  before: Reading,
  expiry: bigint,
  requireWanted: () => Promise<void>,
): Promise<void> {
  const { client, settings } = key.context;
  const { permissions, origin, relay, onWarning, timeout } = settings;
  const login = { ...key.options, account: key.scope.address, permissions, expiry, origin };
  if (!relay) {
    // The action looks once more, just before the prompt, and warns only of a revival.
    const refuse = (): never => {
      throw interrupted(key, REVOKED);
    };
    const { receipt } = await loginSync(client, { ...login, onWarning: refuse });
    return key.sawBlock(receipt.blockNumber);
  }
  const { loginNonce: nonce } = await getNonces(client, {
    ...key.options,
    blockNumber: before.blockNumber,
    timeout,
  });
  const signed = await signLogin(client, {
    ...login,
    nonce,
    deadline: before.now + MESSAGE_LIFETIME,
    onWarning,
  });
  await requireWanted();
  const isSettled = (after: Reading, wasTaken: boolean): boolean => {
    const held = earliestExpiry(after, permissions);
    // A renewal within the second of the last login changes no expiry.
    return (
      key.isRevoked || held > earliestExpiry(before, permissions) || (wasTaken && held === expiry)
    );
  };
  await sendByRelay(relay, signed, key, isSettled);
}

const REVOKED = "was revoked";
const LOGGED_OUT = "was logged out";

/** Why the key must not be logged in, if anything has happened to it. */
async function objection(context: LoginContext, key: ChainKey): Promise<string | undefined> {
  if (context.isCancelled() || !(await key.isStored())) return LOGGED_OUT;
  return key.isRevoked ? REVOKED : undefined;
}

/** Takes back what this login granted. What a partial revocation left is the owner's choice. */
async function undo(key: ChainKey, reason: string, after: Reading, expiry: bigint): Promise<void> {
  if (!Object.values(after.grants).includes(expiry)) return;
  await revokeKey(key).catch((error) => {
    throw grantStands(key, `The session key ${reason} during the login`, error);
  });
}

function interrupted(key: ChainKey, reason: string): RegistryError {
  const message = `The session key ${reason} during the login. Log in again for a new one.`;
  return new RegistryError("PermissionNotGranted", message, {
    identity: key.scope.address,
    signer: key.address,
  });
}

/** Ends what a replaced key still holds, where that takes no prompt, and otherwise tells of it. */
async function retire(key: ChainKey): Promise<void> {
  const { relay, onWarning } = key.context.settings;
  const hasEnded = relay
    ? revokeKey(key).then(() => true)
    : key.read().then((reading) => !isLive(reading, reading.now));
  if (await hasEnded.catch(() => false)) return;
  onWarning(
    `The replaced session key ${key.address} may still hold permissions. The wallet can revoke it.`,
  );
}
