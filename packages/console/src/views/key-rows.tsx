// Rows of keys. Only the first are drawn until more are asked for, which keeps a long list quick.
import type { JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { SessionKeyGrants } from "session-key-viem";
import type { Address } from "viem";
import type { Origins } from "../chain/origins.js";
import { count } from "../text.js";
import { Button, Claim, FullAddress, KeyState } from "./parts.js";
import { Grants } from "./permissions.js";
import type { Scene } from "./scene.js";

const ROWS = { first: 25, more: 100 };

interface Shared {
  scene: Scene;
  origins: Origins;
  revoke: ((key: Address) => void) | undefined;
}

export function KeyRows(props: Shared & { keys: SessionKeyGrants[]; none: string }): JSX.Element {
  const { keys, none, ...shared } = props;
  const [rows, setRows] = useState(ROWS.first);
  const list = useRef<HTMLUListElement>(null);
  useLayoutEffect(() => {
    const firstAdded = list.current?.children[rows - ROWS.more];
    if (firstAdded instanceof HTMLElement) firstAdded.focus();
  }, [rows]);
  if (keys.length === 0) return <p class="keys empty muted">{none}</p>;
  return (
    <>
      <ul class="keys" ref={list}>
        {keys.slice(0, rows).map((key) => (
          <Row key={key.sessionKeyAddress} held={key} {...shared} />
        ))}
      </ul>
      {keys.length > rows && (
        <Button onPress={() => setRows(rows + ROWS.more)}>
          Show more ({count(keys.length - rows, "key")} left)
        </Button>
      )}
    </>
  );
}

function Row({ held, scene, origins, revoke }: Shared & { held: SessionKeyGrants }): JSX.Element {
  const address = held.sessionKeyAddress;
  return (
    <li class="key" tabIndex={-1}>
      <div class="about">
        <div class="row">
          <FullAddress address={address} />
          <KeyState expiry={held.expiry} now={scene.reading.now} />
        </div>
        <Apps claims={origins.of(held)} searching={origins.searching} />
      </div>
      <Grants scene={scene} grants={held.grants} />
      {revoke && (
        <Button kind="danger" label={`Revoke ${address}`} onPress={() => revoke(address)}>
          Revoke
        </Button>
      )}
    </li>
  );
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
