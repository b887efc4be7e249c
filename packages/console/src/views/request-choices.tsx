// The two ways to give less than is asked: fewer permissions, and less time.
import type { JSX } from "preact";
import { useId } from "preact/hooks";
import type { LoginRequest, Permission } from "session-key-viem";
import { DAY, expiryAsDate, expiryInWords, HOUR } from "../time.js";
import { Check } from "./parts.js";
import { PermissionName } from "./permissions.js";
import type { Scene } from "./scene.js";

const SHORTER = new Map([
  ["1 hour", HOUR],
  ["1 day", DAY],
  ["7 days", 7n * DAY],
  ["30 days", 30n * DAY],
]);

/** The choice of time, as the controls have it. A length stays a length until it is approved. */
export interface Term {
  /** `asked`, `typed`, or one of the shorter lengths. */
  option: string;
  typed: string;
}

/** Undefined while the typed time is unfinished, or later than the one asked for. */
export function expiryOf({ option, typed }: Term, asked: bigint, now: bigint): bigint | undefined {
  if (option === "typed") {
    const seconds = Math.floor(new Date(typed).getTime() / 1000);
    return Number.isFinite(seconds) && seconds <= asked ? BigInt(seconds) : undefined;
  }
  const length = SHORTER.get(option);
  return length && now + length < asked ? now + length : asked;
}

export function PermissionChoice(props: {
  scene: Scene;
  request: LoginRequest;
  unticked: ReadonlySet<Permission>;
  onChange: (unticked: ReadonlySet<Permission>) => void;
}): JSX.Element {
  function set(permission: Permission, ticked: boolean): void {
    const unticked = new Set(props.unticked);
    if (ticked) unticked.delete(permission);
    else unticked.add(permission);
    props.onChange(unticked);
  }

  return (
    <fieldset>
      <legend>Permissions</legend>
      {props.request.permissions.map(({ permission, nameRejected }) => (
        <Check
          key={permission}
          checked={!props.unticked.has(permission)}
          onChange={(ticked) => set(permission, ticked)}
        >
          <PermissionName scene={props.scene} permission={permission} inFull />
          {nameRejected && <small>The link gave a name that does not hash to it.</small>}
        </Check>
      ))}
    </fieldset>
  );
}

export function ExpiryChoice(props: {
  asked: bigint;
  term: Term;
  now: bigint;
  onChange: (term: Term) => void;
}): JSX.Element {
  const { asked, term, now, onChange } = props;
  const chosen = expiryOf(term, asked, now);
  const id = useId();
  return (
    <div class="field">
      <label for={id}>Expiry</label>
      <select
        id={id}
        value={term.option}
        onChange={(event) => onChange({ ...term, option: event.currentTarget.value })}
      >
        <option value="asked">As asked: {expiryInWords(asked, now).toLowerCase()}</option>
        {[...SHORTER]
          .filter(([label, length]) => now + length < asked || label === term.option)
          .map(([label]) => (
            <option key={label} value={label}>
              Shorten to {label}
            </option>
          ))}
        <option value="typed">Shorten to a time of my own</option>
      </select>
      {term.option === "typed" && (
        <input
          type="datetime-local"
          aria-label="Your own expiry"
          defaultValue={term.typed}
          onInput={(event) => onChange({ ...term, typed: event.currentTarget.value })}
        />
      )}
      {chosen !== undefined && <small>{expiryAsDate(chosen)}</small>}
    </div>
  );
}
