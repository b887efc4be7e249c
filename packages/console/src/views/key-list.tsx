// Rows of keys. Only the first are drawn until more are asked for, which keeps a long list quick.
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { SessionKeyGrants } from "session-key-viem";
import type { Address, Hex } from "viem";
import type { Origins } from "../chain/origins.js";
import { nameOf } from "../names.js";
import { count, shortHex } from "../text.js";
import { Badge, Claim, Expiry, FullAddress } from "./parts.js";

const ROWS = { first: 25, more: 100 };
const FIRST_PERMISSIONS = 12;

interface Shared {
  now: bigint | undefined;
  origins: Origins;
  revoke: ((keys: Address[]) => void) | undefined;
}

export function KeyList(props: Shared & { keys: SessionKeyGrants[]; none: string }): JSX.Element {
  const { keys, none, ...shared } = props;
  const [rows, setRows] = useState(ROWS.first);
  if (keys.length === 0) return <p class="keys empty muted">{none}</p>;
  return (
    <>
      <ul class="keys">
        {keys.slice(0, rows).map((key) => (
          <Row key={key.sessionKeyAddress} held={key} {...shared} />
        ))}
      </ul>
      {keys.length > rows && (
        <button type="button" onClick={() => setRows(rows + ROWS.more)}>
          Show more ({count(keys.length - rows, "key")} left)
        </button>
      )}
    </>
  );
}

function Row({ held, now, origins, revoke }: Shared & { held: SessionKeyGrants }): JSX.Element {
  const address = held.sessionKeyAddress;
  return (
    <li class="key">
      <div class="about">
        <div class="row">
          <FullAddress address={address} />
          <State expiry={held.expiry} now={now} />
        </div>
        <Apps claims={origins.of(held)} searching={origins.searching} />
      </div>
      <Grants held={held} now={now} />
      {revoke && (
        <button
          type="button"
          class="danger"
          aria-label={`Revoke ${address}`}
          onClick={() => revoke([address])}
        >
          Revoke
        </button>
      )}
    </li>
  );
}

function State({ expiry, now }: { expiry: bigint; now: bigint | undefined }): JSX.Element {
  if (now === undefined) return <Badge tone="warn">Unknown</Badge>;
  return expiry >= now ? <Badge tone="good">Live</Badge> : <Badge tone="info">Expired</Badge>;
}

function Apps({ claims, searching }: { claims: string[]; searching: boolean }): JSX.Element {
  const named = claims.filter((claim) => claim.trim() !== "");
  if (named.length === 0) {
    const unfound = searching ? "Looking for the app's name…" : "The app's name was not found";
    return <small>{claims.length > 0 ? "The app gave no name" : unfound}</small>;
  }
  return (
    <small class="row">
      The app calls itself
      {named.slice(0, 3).map((claim) => (
        <Claim key={claim} text={claim} />
      ))}
      {named.length > 3 && `and ${count(named.length - 3, "other name")}`}
    </small>
  );
}

/** A key's permissions, grouped by expiry, the latest first. */
export function Grants(props: { held: SessionKeyGrants; now: bigint | undefined }): JSX.Element {
  const { held, now } = props;
  const [all, showAll] = useState(false);
  const grants = (Object.entries(held.grants) as [Hex, bigint][]).sort(([, a], [, b]) =>
    Number(b - a),
  );
  const shown = all ? grants : grants.slice(0, FIRST_PERMISSIONS);
  const groups = new Map<bigint, Hex[]>();
  for (const [permission, expiry] of shown) {
    groups.set(expiry, [...(groups.get(expiry) ?? []), permission]);
  }
  return (
    <div class="grants">
      {[...groups].flatMap(([expiry, permissions]) => {
        const lapsed = now !== undefined && expiry < now ? "lapsed" : "";
        return [
          <ul key={`permissions/${expiry}`} class={`permissions ${lapsed}`}>
            {permissions.map((permission) => (
              <li key={permission} title={permission}>
                <PermissionName permission={permission} />
              </li>
            ))}
          </ul>,
          <div key={`expiry/${expiry}`} class={`expiry ${lapsed}`}>
            <Expiry expiry={expiry} now={now} />
          </div>,
        ];
      })}
      {shown.length < grants.length && (
        <button type="button" class="quiet" onClick={() => showAll(true)}>
          Show all {count(grants.length, "permission")}
        </button>
      )}
    </div>
  );
}

function PermissionName({ permission }: { permission: Hex }): JSX.Element {
  const named = nameOf(permission);
  if (named?.known) return <span>{named.name}</span>;
  return (
    <>
      {named ? <Claim text={named.name} /> : "Unknown"} <code>{shortHex(permission)}</code>
    </>
  );
}
