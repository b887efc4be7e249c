// Has a relay send a signed message. Its word counts for nothing: only the chain tells the outcome.

import type { Serializable } from "../core/signed-message.js";
import { RegistryError } from "../error.js";
import { sleep } from "../rpc/deadline.js";
import { readBody } from "./body.js";
import type { ChainKey, Reading } from "./chain-key.js";

/** A relay waits up to three minutes for its transaction. */
const ANSWER_TIMEOUT = 200_000;
const LONGEST_ANSWER = 16_384;
/** The wallet's node may be some seconds behind the relay's. */
const CATCHING_UP = { timeout: 20_000, interval: 500 };

/** For how many seconds a signed message can be sent. It runs while the prompt is open. */
export const MESSAGE_LIFETIME = 3_600n;

/** Posts `message`, and waits for a reading of which `isSettled` holds. */
export async function sendByRelay(
  relay: URL,
  message: Serializable,
  key: ChainKey,
  isSettled: (reading: Reading, wasTaken: boolean) => boolean,
): Promise<void> {
  const failure = await post(relay, message);
  // A relay that failed may have sent the message all the same, or another tab may have.
  const end =
    performance.now() + (failure ? 0 : (key.context.settings.timeout ?? CATCHING_UP.timeout));
  while (!isSettled(await key.read(), !failure)) {
    if (performance.now() >= end) {
      throw (
        failure ??
        new RegistryError(
          "Unconfirmed",
          "The relay says that it sent the message, and the chain does not show it.",
        )
      );
    }
    await sleep(CATCHING_UP.interval);
  }
}

/** Why the relay did not take the message, if it did not. */
async function post(relay: URL, message: Serializable): Promise<RegistryError | undefined> {
  try {
    const response = await fetch(relay, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(message),
      signal: AbortSignal.timeout(ANSWER_TIMEOUT),
    });
    const reason = reasonIn(await readBody(response, LONGEST_ANSWER));
    if (response.ok) return undefined;
    const text = `The relay answered with HTTP ${response.status}${reason ? `: ${reason}` : "."}`;
    return new RegistryError("RelayFailed", text, { status: BigInt(response.status) });
  } catch {
    // The cause may quote the URL, which may hold an API key.
    return new RegistryError("RelayFailed", `The relay at ${relay.host} could not be reached.`);
  }
}

function reasonIn(body = ""): string | undefined {
  try {
    return JSON.parse(body).error.message.slice(0, 500);
  } catch {
    return undefined;
  }
}
