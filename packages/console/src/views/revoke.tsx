// Revokes one key, the expired ones or all. Before, during and after, it draws the wallet's list as
// the chain has it. The transactions are worked out only when the owner confirms.
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { planRevocation, type SessionKeyGrants, sendRevocation } from "session-key-viem";
import type { Address } from "viem";
import { highestBlock } from "../chain/highest-block.js";
import type { KeyList } from "../chain/holdings.js";
import { useWriting } from "../chain/writing.js";
import { type Goal, isFinished, keepGoal, type Progress, progressOf } from "../revocations.js";
import { count } from "../text.js";
import { Dialog } from "./dialog.js";
import { Button, Notice } from "./parts.js";
import { AffectedKeys, inWords } from "./revoke-progress.js";
import type { Scene } from "./scene.js";
import { isBusy, WritingNotice } from "./writing-notice.js";

export type Choice = "all" | "expired" | Address;

const ORIGIN = "session-key-console";
const TITLES: Partial<Record<Choice, string>> = {
  all: "Revoke all keys",
  expired: "Revoke the expired keys",
};

export function RevokeDialog(props: {
  scene: Scene;
  list: KeyList;
  choice: Choice;
  onClose: () => void;
}): JSX.Element {
  const { scene, list, choice, onClose } = props;
  const { reading, settings } = scene;
  const writing = useWriting(settings, scene.sender);
  const [begun, begin] = useState<Goal & { label: string }>();
  const goal = goalOf(choice, list, reading.now ?? list.timestamp, begun);
  const progress = progressOf(goal, list);
  const busy = isBusy(writing, reading);
  const { left, areLoginsVoid } = progress;
  // The list alone is not proof: the revocation also checks grants that the index has missed.
  const hasFailed = writing.problem !== undefined && !writing.problem.isUncertain;
  const isDone = reading.isCurrent && isFinished(progress) && !busy && !hasFailed;
  const label =
    (busy && begun?.label) ||
    (left.length > 0 && `Revoke ${count(left.length, "key")}`) ||
    (areLoginsVoid === false && list.epoch !== undefined && "Void signed logins") ||
    (hasFailed && "Try again") ||
    "";

  function revoke(): void {
    begin({ ...goal, label });
    if (choice === "all") keepGoal(scene.place, goal);
    writing.start(async (client, options) => {
      const plan = await planRevocation(client, {
        address: client.account.address,
        keys: choice === "all" || choice === "expired" ? choice : [choice],
        cancelSignedLogins: choice === "all",
        origin: ORIGIN,
        minBlockNumber: highestBlock(settings.chainId, "wallet"),
        signal: options.signal,
      });
      await sendRevocation(client, {
        ...options,
        plan,
        onProgress({ blockNumber }) {
          if (blockNumber !== undefined) reading.catchUp(blockNumber);
        },
      });
    });
  }

  const outcome = (
    <>
      {begun && isDone && <Done progress={progress} />}
      {begun && !isFinished(progress) && reading.isCurrent && !busy && (
        <Notice tone="warn" title={inWords(progress)} />
      )}
      {!isDone && <WritingNotice scene={scene} writing={writing} />}
    </>
  );
  // While the wallet is asked, the buttons stay as they were, so that none slides under a finger.
  const buttons = (
    <>
      <Button onPress={onClose}>Close</Button>
      {label && (
        <Button kind="destructive" isOff={busy} onPress={revoke}>
          {label}
        </Button>
      )}
    </>
  );
  return (
    <Dialog title={TITLES[choice] ?? "Revoke this key"} {...{ outcome, buttons, onClose }}>
      <Explanation {...{ scene, choice, progress }} />
      {!begun && isDone && <p>There is nothing left to revoke.</p>}
      <AffectedKeys scene={scene} progress={progress} />
      {choice === "all" && list.epoch === undefined && !areLoginsVoid && (
        <p>
          A login that you have signed for any other key, and nobody has sent yet, stays good. This
          registry can't void it{reading.registry?.running ? "" : " while its program is stopped"}.
        </p>
      )}
    </Dialog>
  );
}

/** The keys that the choice covers now, and those that it covered and that have gone since. */
function goalOf(choice: Choice, list: KeyList, now: bigint, begun: Goal | undefined): Goal {
  if (choice !== "all" && choice !== "expired") return { keys: [choice], epoch: undefined };
  const isCovered = (key: SessionKeyGrants): boolean => choice === "all" || key.expiry < now;
  const covered = list.keys.filter(isCovered).map((key) => key.sessionKeyAddress);
  return {
    keys: [...covered, ...(begun ? progressOf(begun, list).dead : [])],
    epoch: choice === "all" ? (begun?.epoch ?? list.epoch) : undefined,
  };
}

function Explanation(props: { scene: Scene; choice: Choice; progress: Progress }): JSX.Element {
  const { left, areLoginsVoid } = props.progress;
  const { registry } = props.scene.reading;
  return (
    <>
      {left.length > 0 && (
        <p>
          This takes every permission from {count(left.length, "key")}.{" "}
          {props.choice === "expired"
            ? "A key that is renewed before you confirm here is left alone."
            : "An app that uses a revoked key has to ask you again."}
        </p>
      )}
      {left.length > 0 && !registry?.running && (
        <p>The program is stopped, so the front does the revoking, at one transaction a key.</p>
      )}
      {areLoginsVoid === false && registry?.canCancelSignedLogins && (
        <p>
          A transaction of its own voids every login that you have signed and nobody has sent yet.
          Keep this open until your wallet has asked for each transaction.
        </p>
      )}
    </>
  );
}

function Done({ progress: { dead, areLoginsVoid } }: { progress: Progress }): JSX.Element {
  const title = dead.length > 0 ? `Revoked ${count(dead.length, "key")}` : "No key was revoked";
  return (
    <Notice tone="good" title={title}>
      {areLoginsVoid && <p>Signed logins are void.</p>}
    </Notice>
  );
}
