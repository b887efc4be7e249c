// An app's request for a key: what is asked, what the wallet's owner leaves of it, and the login.
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { type AccountClient, type LoginRequest, login } from "session-key-viem";
import type { Hex } from "viem";
import { minedIn } from "../chain/receipts.js";
import { keepName } from "../names.js";
import { explainWallet, type Problem } from "../problems.js";
import { showKeys } from "../settings.js";
import { count } from "../text.js";
import { expiryAsDate } from "../time.js";
import { Check, Claim, FullAddress, Notice, ProblemNotice } from "./parts.js";
import { ExpiryChoice, PermissionChoice } from "./request-choices.js";
import { obstacle, Warnings } from "./request-warnings.js";
import type { Scene } from "./scene.js";

export function RequestView(props: { scene: Scene; request: LoginRequest }): JSX.Element {
  const { scene, request } = props;
  const { writer, reading } = scene;
  const [unticked, setUnticked] = useState<ReadonlySet<Hex>>(new Set());
  const [expiry, setExpiry] = useState<bigint | undefined>(request.expiry);
  const [trustedBy, setTrustedBy] = useState<AccountClient>();
  const [stage, setStage] = useState<"asking" | "confirming" | "mining" | "done">("asking");
  const [problem, setProblem] = useState<Problem>();
  const permissions = request.permissions.filter(({ permission }) => !unticked.has(permission));
  // Only for showing: approval waits for the chain's own time.
  const now = reading.now ?? BigInt(Math.floor(Date.now() / 1000));
  const grant = { ...request, permissions, expiry: expiry ?? request.expiry };
  const foreign = writer && reading.registry && !reading.registry.code.release;
  const hindrance =
    (expiry === undefined && "Choose a time that is no later than the one asked for.") ||
    obstacle(scene, grant, now) ||
    (foreign && trustedBy !== writer && "Confirm above that you trust this registry.");

  async function approve(writer: AccountClient): Promise<void> {
    setProblem(undefined);
    setStage("confirming");
    try {
      const hash = await login(writer, {
        sessionKeyAddress: grant.sessionKeyAddress,
        permissions: permissions.map(({ permission }) => permission),
        expiry: grant.expiry,
        origin: grant.origin ?? "",
      });
      setStage("mining");
      reading.catchUp(await minedIn(writer, hash));
      for (const { permission, name } of permissions) if (name) keepName(permission, name);
      setStage("done");
    } catch (error) {
      setProblem(explainWallet(error));
      setStage("asking");
    }
  }

  if (stage === "done") return <Approved scene={scene} grant={grant} />;
  return (
    <section class="card stack">
      <h1>An app asks for a key that can act for your wallet</h1>
      <Parties scene={scene} request={request} />
      <fieldset class="stack" disabled={stage !== "asking"}>
        <PermissionChoice asked={request.permissions} unticked={unticked} onChange={setUnticked} />
        <ExpiryChoice asked={request.expiry} chosen={expiry} now={now} onChange={setExpiry} />
        <Warnings scene={scene} grant={grant} now={now} />
        {foreign && (
          <Check
            checked={trustedBy === writer}
            onChange={(on) => setTrustedBy(on ? writer : undefined)}
          >
            This registry's code is unknown to the page. I have checked its address and trust it.
          </Check>
        )}
      </fieldset>
      {problem && <ProblemNotice problem={problem} />}
      {stage === "confirming" && <Notice tone="info" title="Confirm in your wallet" />}
      {stage === "mining" && <Notice tone="info" title="Waiting for the chain" />}
      {stage === "asking" && (
        <p class="muted" role="status">
          {hindrance || "Approving sends one transaction, which moves no ether besides its fee."}
        </p>
      )}
      <div class="actions">
        <button
          type="button"
          disabled={stage !== "asking"}
          onClick={() => showKeys(scene.settings)}
        >
          Decline
        </button>
        {scene.connection ? (
          <button
            type="button"
            class="primary"
            disabled={Boolean(hindrance) || stage !== "asking"}
            onClick={() => writer && approve(writer)}
          >
            Approve {count(permissions.length, "permission")}
          </button>
        ) : (
          <button type="button" class="primary" onClick={scene.connect}>
            Connect to approve
          </button>
        )}
      </div>
    </section>
  );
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

function Approved({ scene, grant }: { scene: Scene; grant: LoginRequest }): JSX.Element {
  return (
    <section class="card stack">
      <Notice tone="good" title="Approved">
        <p>
          The key <FullAddress address={grant.sessionKeyAddress} /> was given{" "}
          {count(grant.permissions.length, "permission")}. You can go back to the app.
        </p>
        <p>Expiry: {expiryAsDate(grant.expiry)}</p>
      </Notice>
      <div class="actions">
        <button type="button" class="primary" onClick={() => showKeys(scene.settings)}>
          Show my keys
        </button>
      </div>
    </section>
  );
}
