// Small pieces that every view uses.
import type { ComponentChildren, JSX } from "preact";
import { useEffect, useRef } from "preact/hooks";
import type { Address } from "viem";
import type { Problem } from "../problems.js";
import { clip } from "../text.js";
import { expiryAsDate, expiryInWords } from "../time.js";

export type Tone = "good" | "warn" | "bad" | "info";

/** Text from the chain, the link or the node, boxed so that it can't pass for the page's own. */
export function Claim(props: { text: string; limit?: number }): JSX.Element {
  return <bdi class="claim">{clip(props.text, props.limit)}</bdi>;
}

/** Always whole: addresses that share their first and last digits are cheap to make. */
export function FullAddress(props: { address: Address }): JSX.Element {
  return <code class="address">{props.address}</code>;
}

export function Badge(props: { tone: Tone; children: ComponentChildren }): JSX.Element {
  return <span class={`badge ${props.tone}`}>{props.children}</span>;
}

export function KeyState({
  expiry,
  now,
}: {
  expiry: bigint;
  now: bigint | undefined;
}): JSX.Element {
  if (now === undefined) return <Badge tone="warn">Unknown</Badge>;
  return expiry >= now ? <Badge tone="good">Live</Badge> : <Badge tone="info">Expired</Badge>;
}

/** Without `now`, the date alone: the page does not guess how much time is left. */
export function Expiry(props: { expiry: bigint; now: bigint | undefined }): JSX.Element {
  return (
    <>
      {props.now === undefined ? "Expiry when last read" : expiryInWords(props.expiry, props.now)}
      <small>{expiryAsDate(props.expiry)}</small>
    </>
  );
}

export function Notice(props: {
  tone: Tone;
  title: string;
  children?: ComponentChildren;
}): JSX.Element {
  return (
    <div class={`notice ${props.tone}`} role={props.tone === "bad" ? "alert" : "status"}>
      <strong>{props.title}</strong>
      {props.children}
    </div>
  );
}

export function ProblemNotice(props: { problem: Problem; tone?: Tone }): JSX.Element {
  const { title, advice, detail } = props.problem;
  return (
    <Notice tone={props.tone ?? "bad"} title={title}>
      <p>{advice}</p>
      {detail && (
        <p>
          The message was: <Claim text={detail} limit={300} />
        </p>
      )}
    </Notice>
  );
}

export function Check(props: {
  checked: boolean;
  onChange: (checked: boolean) => void;
  children: ComponentChildren;
}): JSX.Element {
  return (
    <label class="check">
      <input
        type="checkbox"
        checked={props.checked}
        onChange={(event) => props.onChange(event.currentTarget.checked)}
      />
      <span>{props.children}</span>
    </label>
  );
}

/**
 * A button that is off keeps the focus, which a disabled one would drop. The second click of a
 * double click is ignored, since by then another button may be under the finger.
 */
export function Button(props: {
  kind?: "primary" | "destructive" | "danger" | "quiet" | undefined;
  label?: string;
  isOff?: boolean | undefined;
  onPress: () => void;
  children: ComponentChildren;
}): JSX.Element {
  return (
    <button
      type="button"
      class={props.kind}
      aria-label={props.label}
      aria-disabled={props.isOff || undefined}
      onClick={(event) => props.isOff || event.detail > 1 || props.onPress()}
    >
      {props.children}
    </button>
  );
}

/** Scrolls to its content whenever `when` changes. */
export function InView(props: { when: unknown; children: ComponentChildren }): JSX.Element {
  const box = useRef<HTMLDivElement>(null);
  useEffect(() => {
    if (box.current?.hasChildNodes()) box.current.scrollIntoView({ block: "nearest" });
  }, [props.when]);
  return (
    <div class="outcome" aria-live="polite" ref={box}>
      {props.children}
    </div>
  );
}
