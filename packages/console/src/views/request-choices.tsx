// The two ways to give less than is asked: fewer permissions, and less time.
import type { JSX } from "preact";
import { useId, useState } from "preact/hooks";
import { permissionName, type RequestedPermission } from "session-key-viem";
import type { Hex } from "viem";
import { DAY, expiryAsDate, expiryInWords, HOUR } from "../time.js";
import { Badge, Check, Claim } from "./parts.js";

const SHORTER = new Map([
  ["1 hour", HOUR],
  ["1 day", DAY],
  ["7 days", 7n * DAY],
  ["30 days", 30n * DAY],
]);

export function PermissionChoice(props: {
  asked: readonly RequestedPermission[];
  unticked: ReadonlySet<Hex>;
  onChange: (unticked: ReadonlySet<Hex>) => void;
}): JSX.Element {
  function set(permission: Hex, ticked: boolean): void {
    const unticked = new Set(props.unticked);
    if (ticked) unticked.delete(permission);
    else unticked.add(permission);
    props.onChange(unticked);
  }

  return (
    <fieldset>
      <legend>Permissions</legend>
      {props.asked.map((asked) => (
        <Check
          key={asked.permission}
          checked={!props.unticked.has(asked.permission)}
          onChange={(ticked) => set(asked.permission, ticked)}
        >
          <Described asked={asked} />
          <small>
            <code>{asked.permission}</code>
          </small>
        </Check>
      ))}
    </fieldset>
  );
}

function Described({ asked }: { asked: RequestedPermission }): JSX.Element {
  const known = permissionName(asked.permission);
  if (known) {
    return (
      <>
        {known} <span class="muted">at the Filecoin Warm Storage Service</span>
      </>
    );
  }
  // The whole preimage, since a short name could be that of a permission the page knows.
  if (asked.preimage) {
    return (
      <>
        <Badge tone="warn">Unknown permission</Badge> <Claim text={asked.preimage} limit={1000} />
        <small>The link describes it so, and that text does hash to the permission.</small>
      </>
    );
  }
  return (
    <>
      <Badge tone="warn">Unknown permission</Badge>
      {asked.nameRejected && <small>The link gave a name that does not hash to it.</small>}
    </>
  );
}

/** `chosen` is undefined while the typed time is unfinished or later than the one asked for. */
export function ExpiryChoice(props: {
  asked: bigint;
  chosen: bigint | undefined;
  now: bigint;
  onChange: (expiry: bigint | undefined) => void;
}): JSX.Element {
  const { asked, chosen, now, onChange } = props;
  const [option, setOption] = useState("asked");
  const id = useId();

  function pick(value: string): void {
    setOption(value);
    const length = SHORTER.get(value);
    if (value === "typed") onChange(undefined);
    else onChange(length && now + length < asked ? now + length : asked);
  }

  function type(value: string): void {
    const seconds = Math.floor(new Date(value).getTime() / 1000);
    onChange(Number.isFinite(seconds) && seconds <= asked ? BigInt(seconds) : undefined);
  }

  return (
    <div class="field">
      <label for={id}>Expiry</label>
      <select id={id} value={option} onChange={(event) => pick(event.currentTarget.value)}>
        <option value="asked">As asked: {expiryInWords(asked, now).toLowerCase()}</option>
        {[...SHORTER]
          .filter(([label, length]) => now + length < asked || label === option)
          .map(([label]) => (
            <option key={label} value={label}>
              Shorten to {label}
            </option>
          ))}
        <option value="typed">Shorten to a time of my own</option>
      </select>
      {option === "typed" && (
        <input
          type="datetime-local"
          aria-label="Your own expiry"
          onInput={(event) => type(event.currentTarget.value)}
        />
      )}
      {chosen !== undefined && <small>{expiryAsDate(chosen)}</small>}
    </div>
  );
}
