// Which of a revocation's keys are dead, and whether signed logins are void, as the chain has it.
import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { KeyList } from "../chain/holdings.js";
import { isFinished, keepGoal, keptGoal, type Progress, progressOf } from "../revocations.js";
import { count } from "../text.js";
import { Badge, Button, FullAddress, KeyState, Notice } from "./parts.js";
import { Grants } from "./permissions.js";
import type { Scene } from "./scene.js";

const KEYS_NAMED = 5;

export function AffectedKeys(props: { scene: Scene; progress: Progress }): JSX.Element | null {
  const { scene } = props;
  const { dead, left } = props.progress;
  if (dead.length + left.length === 0) return null;
  const more = (keys: readonly unknown[], noun: string): JSX.Element | false =>
    keys.length > KEYS_NAMED && <li>and {count(keys.length - KEYS_NAMED, noun)}</li>;
  return (
    <ul class="affected">
      {left.slice(0, KEYS_NAMED).map(({ sessionKeyAddress, expiry, grants }) => (
        <li key={sessionKeyAddress}>
          <FullAddress address={sessionKeyAddress} />{" "}
          <KeyState expiry={expiry} now={scene.reading.now} />
          {left.length === 1 && <Grants scene={scene} grants={grants} />}
        </li>
      ))}
      {more(left, "more key")}
      {dead.slice(0, KEYS_NAMED).map((key) => (
        <li key={key}>
          <FullAddress address={key} />{" "}
          <Badge tone="info">
            {scene.reading.isCurrent ? "Revoked" : "Revoked when last read"}
          </Badge>
        </li>
      ))}
      {more(dead, "more revoked key")}
    </ul>
  );
}

/** One sentence for the keys, and one for the signed logins. */
export function inWords({ dead, left, areLoginsVoid }: Progress): string {
  const total = dead.length + left.length;
  const keys = `Revoked ${dead.length.toLocaleString("en")} of ${count(total, "key")}.`;
  const logins = `Signed logins are ${areLoginsVoid ? "void" : "not yet void"}.`;
  return [total > 0 && keys, areLoginsVoid !== undefined && logins].filter(Boolean).join(" ");
}

export function UnfinishedNotice(props: { scene: Scene; list: KeyList }): JSX.Element | null {
  const { scene, list } = props;
  const [goal, setGoal] = useState(() => keptGoal(scene.place));
  const progress = goal && progressOf(goal, list);
  const isOver = progress && isFinished(progress) && scene.reading.isCurrent;
  useEffect(() => void (isOver && dismiss()), [isOver]);

  function dismiss(): void {
    keepGoal(scene.place, undefined);
    setGoal(undefined);
  }

  if (!progress || isFinished(progress)) return null;
  return (
    <Notice tone="warn" title="“Revoke all” is not finished">
      <p>{inWords(progress)} Press “Revoke all” again for the rest.</p>
      <AffectedKeys scene={scene} progress={progress} />
      <Button onPress={dismiss}>Dismiss</Button>
    </Notice>
  );
}
