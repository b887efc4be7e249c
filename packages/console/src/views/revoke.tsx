// Shows what a revocation will do, then sends exactly that.
import type { JSX } from "preact";
import { useEffect, useMemo, useState } from "preact/hooks";
import {
  type AccountClient,
  planRevocation,
  type RevocationPlan,
  sendRevocation,
} from "session-key-viem";
import type { Address } from "viem";
import { minedIn } from "../chain/receipts.js";
import { explainRead, explainWallet, type Problem } from "../problems.js";
import { count } from "../text.js";
import { expiryInWords } from "../time.js";
import { Grants } from "./key-list.js";
import { Dialog, FullAddress, Notice, ProblemNotice } from "./parts.js";
import type { Scene } from "./scene.js";

export type Choice = "all" | "expired" | Address[];

const ORIGIN = "session-key-console";
const KEYS_NAMED = 5;

export function RevokeDialog(props: {
  scene: Scene;
  writer: AccountClient;
  choice: Choice;
  onClose: () => void;
}): JSX.Element {
  const { scene, writer, choice, onClose } = props;
  const [plan, setPlan] = useState<RevocationPlan>();
  const [stage, setStage] = useState<"preview" | "sending" | "done">("preview");
  const [progress, setProgress] = useState({ mined: 0, sent: false });
  const [problem, setProblem] = useState<Problem>();
  const closed = useMemo(() => new AbortController(), []);
  useEffect(() => {
    prepare();
    return () => closed.abort();
  }, []);

  function prepare(): void {
    setPlan(undefined);
    setProblem(undefined);
    setStage("preview");
    setProgress({ mined: 0, sent: false });
    const options = { address: writer.account.address, keys: choice, origin: ORIGIN };
    planRevocation(writer, { ...options, signal: closed.signal }).then(setPlan, async (error) =>
      setProblem(await explainRead(error, undefined)),
    );
  }

  async function send(plan: RevocationPlan): Promise<void> {
    setStage("sending");
    try {
      await sendRevocation(writer, {
        plan,
        signal: closed.signal,
        async onProgress({ hash, index, mined }) {
          setProgress({ mined: mined ? index + 1 : index, sent: !mined });
          if (mined) scene.reading.catchUp(await minedIn(writer, hash));
        },
      });
      setStage("done");
    } catch (error) {
      setProblem(explainWallet(error));
    }
  }

  const { listing, now } = scene.reading;
  const remaining = listing && now !== undefined ? listing.keys.length : 0;
  const total = plan?.steps.length ?? 0;
  const which =
    total > 1 ? ` (transaction ${Math.min(progress.mined + 1, total)} of ${total})` : "";
  const title = { all: "Revoke all keys", expired: "Revoke the expired keys" };
  return (
    <Dialog title={Array.isArray(choice) ? "Revoke this key" : title[choice]} onClose={onClose}>
      {!plan && !problem && <p role="status">Reading what the keys hold now…</p>}
      {plan && stage !== "done" && <Preview plan={plan} choice={choice} scene={scene} />}
      {stage === "sending" && !problem && (
        <Notice
          tone="info"
          title={(progress.sent ? "Waiting for the chain" : "Confirm in your wallet") + which}
        >
          {total > 1 && <p>If you close this, the later transactions are not sent.</p>}
        </Notice>
      )}
      {plan && stage === "done" && (
        <Notice
          tone="good"
          title={plan.keys.length > 0 ? `Revoked ${count(plan.keys.length, "key")}` : "Done"}
        >
          {plan.cancelsSignedLogins && <p>Signed logins that were not yet sent are void.</p>}
        </Notice>
      )}
      {stage === "done" && choice === "all" && remaining > 0 && (
        <Notice tone="bad" title={`This wallet still has ${count(remaining, "key")}`}>
          <p>A login arrived after the preview. Close this, and revoke all again.</p>
        </Notice>
      )}
      {problem && <ProblemNotice problem={problem} />}
      {problem && progress.mined > 0 && (
        <p>
          {progress.mined} of {count(total, "transaction")} went through. Try again for the rest.
        </p>
      )}
      <div class="actions">
        <button type="button" onClick={onClose}>
          {stage === "preview" && total > 0 ? "Cancel" : "Close"}
        </button>
        {problem && (
          <button type="button" class="primary" onClick={prepare}>
            Try again
          </button>
        )}
        {plan && total > 0 && stage === "preview" && (
          <button type="button" class="destructive" onClick={() => send(plan)}>
            {plan.keys.length > 0 ? `Revoke ${count(plan.keys.length, "key")}` : "Void them"}
          </button>
        )}
      </div>
    </Dialog>
  );
}

function Preview({
  plan,
  choice,
  scene,
}: {
  plan: RevocationPlan;
  choice: Choice;
  scene: Scene;
}): JSX.Element {
  const { now } = scene.reading;
  const { keys } = plan;
  const live = keys.filter((key) => key.valid).length;
  const expired = keys.length - live;
  const kinds = [live && count(live, "live key"), expired && count(expired, "expired key")].filter(
    Boolean,
  );
  return (
    <>
      <p>
        {keys.length === 0
          ? "There is no key to revoke."
          : `This takes every permission from ${kinds.join(" and ")}.`}
        {live > 0 && " An app that uses a revoked key has to ask you again."}
      </p>
      {keys.length > 0 && (
        <ul class="affected">
          {keys.slice(0, KEYS_NAMED).map((key) => (
            <li key={key.sessionKeyAddress}>
              <FullAddress address={key.sessionKeyAddress} />
              {keys.length === 1 ? (
                <Grants held={key} now={now} />
              ) : (
                now !== undefined && <small>{expiryInWords(key.expiry, now)}</small>
              )}
            </li>
          ))}
          {keys.length > KEYS_NAMED && <li>and {count(keys.length - KEYS_NAMED, "more key")}</li>}
        </ul>
      )}
      {choice === "all" && (
        <p>
          {plan.cancelsSignedLogins
            ? "It voids every login that you have signed and nobody has sent yet."
            : "A login that you have signed for any other key, and nobody has sent yet, stays good. Only a running program, later than the first release, can void it."}
        </p>
      )}
      {plan.programStopped && <p>The program is stopped, so the front does the revoking.</p>}
      {plan.steps.length > 0 && (
        <p>Your wallet will ask you to confirm {count(plan.steps.length, "transaction")}.</p>
      )}
    </>
  );
}
