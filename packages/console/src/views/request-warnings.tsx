// What to think about before approving a request, and what stands in its way.
import type { JSX } from "preact";
import { type LoginRequest, permissionName } from "session-key-viem";
import { count } from "../text.js";
import { DAY, duration, HOUR, isEndless } from "../time.js";
import { Grants } from "./key-list.js";
import { Notice } from "./parts.js";
import type { Scene } from "./scene.js";

/** The hour keeps "30 days" from tipping over when two clocks differ. */
const LONG = 30n * DAY + HOUR;

/** Why the grant can't be approved now, if it can't. */
export function obstacle(scene: Scene, grant: LoginRequest, now: bigint): string | undefined {
  const { registry, problem } = scene.reading;
  if (grant.expiry < now) return "This expiry has passed, so the key could do nothing.";
  if (grant.permissions.length === 0) return "Tick at least one permission, or decline.";
  if (!scene.writer) return "To approve, connect the wallet above on this chain.";
  if (!registry) return problem ? "The registry could not be read." : "Checking the registry…";
  if (!registry.status.running) return "No key can be approved while the program is stopped.";
  // Another contract, such as the Solidity one, may take a login though it can't list keys.
  const known = scene.reading.now !== undefined || registry.status.kind === "other";
  return known ? undefined : "Waiting for a fresh reading of the chain…";
}

export function Warnings(props: { scene: Scene; grant: LoginRequest; now: bigint }): JSX.Element {
  const { scene, grant, now } = props;
  const unknown = grant.permissions.filter(({ permission }) => !permissionName(permission)).length;
  const held = scene.reading.listing?.keys.find(
    (key) => key.sessionKeyAddress === grant.sessionKeyAddress,
  );
  return (
    <>
      {unknown > 0 && (
        <Notice tone="warn" title={count(unknown, "unknown permission")}>
          <p>
            The page can't tell what a service lets a key do with such a permission. Untick any that
            you did not expect.
          </p>
        </Notice>
      )}
      {isEndless(grant.expiry) ? (
        <Notice tone="bad" title="This key would never expire">
          <p>Whoever gets hold of it can act for you until you revoke it. Shorten the time.</p>
        </Notice>
      ) : (
        grant.expiry > now + LONG && (
          <Notice
            tone="warn"
            title={`This key would last a long time: ${duration(grant.expiry - now)}`}
          >
            <p>Whoever gets hold of it can act for you until then, unless you revoke it.</p>
          </Notice>
        )
      )}
      {grant.sessionKeyAddress === scene.wallet && (
        <Notice tone="warn" title="The key is your wallet's own address">
          <p>That is most likely a mistake in the app. A key has an address of its own.</p>
        </Notice>
      )}
      {held && (
        <Notice tone="info" title="This key already holds permissions from this wallet">
          <p>Those ticked above get the new expiry. The others stay as they are.</p>
          <Grants held={held} now={scene.reading.now} />
        </Notice>
      )}
    </>
  );
}
