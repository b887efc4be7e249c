// What has become of a request.
import type { ComponentChildren, JSX } from "preact";
import type { LoginRequest } from "session-key-viem";
import type { Answer } from "../answers.js";
import { showKeys } from "../settings.js";
import { count } from "../text.js";
import { Button, FullAddress, Notice, type Tone } from "./parts.js";
import { Grants } from "./permissions.js";
import type { Scene } from "./scene.js";

interface Shared {
  scene: Scene;
  /** Goes back to the request. */
  reopen: () => void;
}

/** For an answer that the key held at the last reading. `isNew`: it was given just now. */
export function Answered(
  props: Shared & { request: LoginRequest; answer: Answer; isNew: boolean },
): JSX.Element {
  const { scene, request, answer, isNew } = props;
  const { now } = scene.reading;
  const key = <FullAddress address={request.sessionKeyAddress} />;
  if (now === undefined) {
    return (
      <Card {...props} tone="warn" title="The page can't tell whether your answer still holds">
        At the last reading, the key {key} had these permissions.
      </Card>
    );
  }
  if (answer.expiry < now) {
    return (
      <Card {...props} tone="warn" title="The expiry has passed">
        Your answer is on the chain, but the key {key} can do nothing with it now.
      </Card>
    );
  }
  return (
    <Card {...props} tone="good" title={isNew ? "Approved" : "You have answered this"}>
      The key {key} has {answer.permissions.length} of the{" "}
      {count(request.permissions.length, "permission")} that the app asked for. You can go back to
      the app.
    </Card>
  );
}

export function Declined(props: Shared): JSX.Element {
  const holds = Object.keys(props.scene.reading.holdings?.requested?.grants ?? {}).length > 0;
  return (
    <Card {...props} tone="info" title="You declined">
      {holds ? "Declining grants nothing, and takes nothing away." : "Nothing was granted."} The app
      is not told, so it may go on waiting until you close it.
    </Card>
  );
}

function Card(
  props: Shared & { tone: Tone; title: string; children: ComponentChildren },
): JSX.Element {
  const { scene, tone } = props;
  const grants = scene.reading.holdings?.requested?.grants ?? {};
  return (
    <section class="card stack">
      <h1 tabIndex={-1} class={`verdict ${tone}`}>
        {props.title}
      </h1>
      <p>{props.children}</p>
      {Object.keys(grants).length > 0 && (
        <Notice tone="info" title="What this key holds">
          <Grants scene={scene} grants={grants} />
        </Notice>
      )}
      <div class="actions">
        <Button onPress={props.reopen}>Back to the request</Button>
        <Button kind="primary" onPress={() => showKeys(scene.settings)}>
          Show my keys
        </Button>
      </div>
    </section>
  );
}
