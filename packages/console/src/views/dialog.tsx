import type { ComponentChildren, JSX } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";
import { holdFocus } from "../focus.js";

/**
 * A modal dialog. The browser holds the focus inside it, and closes it on Escape. Its body scrolls,
 * while the outcome and the buttons stay in view.
 */
export function Dialog(props: {
  title: string;
  onClose: () => void;
  children: ComponentChildren;
  outcome: ComponentChildren;
  buttons: ComponentChildren;
}): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  const heading = useId();
  useLayoutEffect(() => {
    const restoreFocus = holdFocus();
    dialog.current?.showModal();
    return () => queueMicrotask(restoreFocus);
  }, []);
  return (
    <dialog ref={dialog} aria-labelledby={heading} onClose={props.onClose}>
      <div class="body stack">
        <h2 id={heading} tabIndex={-1} autofocus>
          {props.title}
        </h2>
        {props.children}
      </div>
      <div class="foot">
        <div class="outcome stack" tabIndex={-1} aria-live="polite">
          {props.outcome}
        </div>
        <div class="actions">{props.buttons}</div>
      </div>
    </dialog>
  );
}
