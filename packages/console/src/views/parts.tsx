// Small pieces that every view uses.
import type { ComponentChildren, JSX } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";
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

export function ProblemNotice(props: { problem: Problem }): JSX.Element {
  const { title, advice, detail } = props.problem;
  return (
    <Notice tone="bad" title={title}>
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

/** A modal dialog. The browser holds the focus inside it, and closes it on Escape. */
export function Dialog(props: {
  title: string;
  onClose: () => void;
  children: ComponentChildren;
}): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  const heading = useId();
  useLayoutEffect(() => {
    const opener = document.activeElement;
    dialog.current?.showModal();
    // The opener may be the button of a key that is gone now.
    return () =>
      queueMicrotask(() => {
        const target = opener?.isConnected ? opener : document.querySelector("main");
        if (target instanceof HTMLElement) target.focus();
      });
  }, []);
  return (
    <dialog ref={dialog} aria-labelledby={heading} onClose={props.onClose}>
      <div class="stack">
        <h2 id={heading} tabIndex={-1} autofocus>
          {props.title}
        </h2>
        {props.children}
      </div>
    </dialog>
  );
}
