// What to think about before approving a request, and what stands in its way.
import type { JSX } from "preact";
import { type LoginRequest, permissionName } from "session-key-viem";
import { type Answer, isHeld } from "../answers.js";
import { count } from "../text.js";
import { DAY, duration, HOUR, isEndless } from "../time.js";
import { Notice } from "./parts.js";
import { Grants } from "./permissions.js";
import type { Scene } from "./scene.js";

/** The hour keeps "30 days" from tipping over when two clocks differ. */
const LONG = 30n * DAY + HOUR;

/** Why the choice can't be approved now, if it can't. */
export function obstacle(scene: Scene, choice: Answer, now: bigint): string | undefined {
  const { registry, holdings, problem } = scene.reading;
  if (choice.expiry < now) return "This expiry has passed, so the key could do nothing.";
  if (choice.permissions.length === 0) return "Tick at least one permission, or decline.";
  if (!scene.sender) return "To approve, connect the wallet above on this chain.";
  if (registry?.running === false) return "No key can be approved while the program is stopped.";
  if (!holdings?.requested || scene.reading.now === undefined) {
    return problem ? `Nothing can be approved yet. ${problem.title}.` : "Checking the registry…";
  }
  return isHeld(choice, holdings.requested.grants) ? "The key holds just this already." : undefined;
}

/** What the owner must tick before approving. */
export function risksOf({ sender, reading }: Scene): string[] {
  const { registry, holdings } = reading;
  if (!sender || !registry) return [];
  return [
    !registry.release &&
      "This registry's code is unknown to the page. I have checked its address and trust it.",
    holdings?.requested?.wasRevoked && "I know that nobody else has a copy of this revoked key.",
  ].filter((risk) => typeof risk === "string");
}

export function Warnings(props: {
  scene: Scene;
  request: LoginRequest;
  choice: Answer;
  now: bigint;
}): JSX.Element {
  const { scene, request, choice, now } = props;
  const { grants = {}, wasRevoked } = scene.reading.holdings?.requested ?? {};
  const unknown = choice.permissions.filter((one) => !permissionName(one) && !scene.describe(one));
  const shortened = choice.permissions.filter((one) => (grants[one] ?? 0n) > choice.expiry);
  return (
    <>
      {wasRevoked && (
        <Notice tone="bad" title="This wallet has revoked this key before">
          <p>
            Approving brings it back, also for anyone who has a copy of it. Decline, and have the
            app make a new key.
          </p>
        </Notice>
      )}
      {unknown.length > 0 && (
        <Notice tone="warn" title={count(unknown.length, "unknown permission")}>
          <p>
            The page can't tell what a service lets a key do with such a permission. Untick any that
            you did not expect.
          </p>
        </Notice>
      )}
      {isEndless(choice.expiry) ? (
        <Notice tone="bad" title="This key would never expire">
          <p>Whoever gets hold of it can act for you until you revoke it. Shorten the time.</p>
        </Notice>
      ) : (
        choice.expiry > now + LONG && (
          <Notice
            tone="warn"
            title={`This key would last a long time: ${duration(choice.expiry - now)}`}
          >
            <p>Whoever gets hold of it can act for you until then, unless you revoke it.</p>
          </Notice>
        )
      )}
      {request.sessionKeyAddress === scene.wallet && (
        <Notice tone="warn" title="The key is your wallet's own address">
          <p>That is most likely a mistake in the app. A key has an address of its own.</p>
        </Notice>
      )}
      {shortened.length > 0 && (
        <Notice tone="warn" title={`Approving would shorten ${count(shortened.length, "grant")}`}>
          <p>The key has a later expiry already, and the one chosen here would replace it.</p>
        </Notice>
      )}
      {Object.keys(grants).length > 0 && (
        <Notice tone="info" title="This key already holds permissions from this wallet">
          <p>
            You may have answered this request in another browser. If you approve, those ticked
            above get the new expiry, and the others stay as they are.
          </p>
          <Grants scene={scene} grants={grants} />
        </Notice>
      )}
    </>
  );
}
