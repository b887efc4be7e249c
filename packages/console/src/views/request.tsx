// An app's request for a key: what is asked, what the wallet's owner leaves of it, and the login.
import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { type LoginRequest, loginSync, type Permission } from "session-key-viem";
import { type Answer, heldAnswer, isHeld, noteAnswer } from "../answers.js";
import { keepNames } from "../chain/names.js";
import { useWriting } from "../chain/writing.js";
import { count } from "../text.js";
import { Button, Check, Claim, FullAddress, InView } from "./parts.js";
import { ExpiryChoice, expiryOf, PermissionChoice, type Term } from "./request-choices.js";
import { Answered, Declined } from "./request-outcome.js";
import { obstacle, risksOf, Warnings } from "./request-warnings.js";
import type { Scene } from "./scene.js";
import { isBusy, WritingNotice } from "./writing-notice.js";

export function RequestView(props: { scene: Scene; request: LoginRequest }): JSX.Element {
  const { scene, request } = props;
  const { place, reading } = scene;
  const writing = useWriting(scene.settings, scene.sender);
  const [unticked, setUnticked] = useState<ReadonlySet<Permission>>(new Set());
  const [term, setTerm] = useState<Term>({ option: "asked", typed: "" });
  // What the owner did here counts only for the wallet that was shown then.
  const [done, setDone] = useState<Done>({ place });
  const { sent, accepted = [], turn } = done.place === place ? done : ({} as Partial<Done>);
  const note = (change: Partial<Done>): void =>
    setDone({ ...(done.place === place && done), ...change, place });

  const grants = reading.holdings?.requested?.grants ?? {};
  const approved = sent && isHeld(sent, grants) ? sent : undefined;
  useEffect(() => approved && writing.stop(), [approved]);
  const answer = approved ?? (turn ? undefined : heldAnswer(place, request, grants));
  const reopen = (): void => note({ sent: undefined, turn: "reopened" });
  if (answer) return <Answered {...{ scene, request, answer, reopen }} isNew={answer === sent} />;
  if (turn === "declined") return <Declined {...{ scene, reopen }} />;

  // Only for showing: approval waits for the chain's own time.
  const now = reading.now ?? BigInt(Math.floor(Date.now() / 1000));
  const expiry = expiryOf(term, request.expiry, now);
  const permissions = request.permissions
    .map(({ permission }) => permission)
    .filter((permission) => !unticked.has(permission));
  const choice = { permissions, expiry: expiry ?? request.expiry };
  const risks = risksOf(scene);
  const busy = isBusy(writing, reading);
  const hindrance =
    (expiry === undefined && "Choose a time that is no later than the one asked for.") ||
    obstacle(scene, choice, now) ||
    (risks.some((risk) => !accepted.includes(risk)) && "To approve, tick the box above.");

  function approve(): void {
    note({ sent: choice });
    noteAnswer(place, request, choice);
    keepNames(request);
    writing.start(async (client, options) => {
      const { sessionKeyAddress, origin = "" } = request;
      // The page has given its own warning of a revoked key.
      const login = { ...choice, sessionKeyAddress, origin, onWarning() {} };
      const { receipt } = await loginSync(client, { ...options, ...login });
      reading.catchUp(receipt.blockNumber);
    });
  }

  return (
    <section class="card stack">
      <h1 tabIndex={-1}>An app asks for a key that can act for your wallet</h1>
      <Parties scene={scene} request={request} />
      <fieldset class="stack" disabled={busy}>
        <PermissionChoice {...{ scene, request, unticked }} onChange={setUnticked} />
        <ExpiryChoice {...{ term, now }} asked={request.expiry} onChange={setTerm} />
        <Warnings {...{ scene, request, choice, now }} />
        {risks.map((risk) => (
          <Check
            key={risk}
            checked={accepted.includes(risk)}
            onChange={(on) =>
              note({ accepted: on ? [...accepted, risk] : accepted.filter((one) => one !== risk) })
            }
          >
            {risk}
          </Check>
        ))}
      </fieldset>
      <p class="muted" role="status">
        {(!busy && hindrance) ||
          "Approving sends one transaction, which moves no ether besides its fee."}
      </p>
      <div class="actions">
        <Button isOff={busy} onPress={() => note({ turn: "declined" })}>
          Decline
        </Button>
        <Button
          kind="primary"
          isOff={scene.connection && (Boolean(hindrance) || busy)}
          onPress={scene.connection ? approve : scene.connect}
        >
          {scene.connection
            ? `Approve ${count(permissions.length, "permission")}`
            : "Connect to approve"}
        </Button>
      </div>
      <InView when={writing.problem ?? writing.stage}>
        <WritingNotice scene={scene} writing={writing} />
      </InView>
    </section>
  );
}

/** What the owner has done on the page since it was loaded. */
interface Done {
  place: string;
  /** What the wallet was last asked to send. Whether it did is for the chain to say. */
  sent?: Answer | undefined;
  /** The risks that were ticked. */
  accepted?: readonly string[];
  turn?: "declined" | "reopened";
}

function Parties({ scene, request }: { scene: Scene; request: LoginRequest }): JSX.Element {
  return (
    <dl class="stack">
      <div>
        <dt>The app calls itself</dt>
        <dd>
          {request.origin?.trim() ? <Claim text={request.origin} limit={200} /> : "It gave no name"}
          <small>Anyone can write any name. Approve only a request that you just asked for.</small>
        </dd>
      </div>
      <div>
        <dt>Key</dt>
        <dd>
          <FullAddress address={request.sessionKeyAddress} />
        </dd>
      </div>
      <div>
        <dt>Wallet</dt>
        <dd>
          {scene.wallet ? <FullAddress address={scene.wallet} /> : "The one that you connect"}
        </dd>
      </div>
    </dl>
  );
}
