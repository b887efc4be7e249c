// Permissions as a person can read them: by name, with where they apply.
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { type Expirations, type Permission, permissionName } from "session-key-viem";
import { count } from "../text.js";
import { Button, Claim, Expiry, FullAddress } from "./parts.js";
import type { Scene } from "./scene.js";

const FIRST_PERMISSIONS = 12;

/** With `inFull`, also the hash and the whole text that it is made of. */
export function PermissionName(props: {
  scene: Scene;
  permission: Permission;
  inFull: boolean;
}): JSX.Element {
  const { permission, inFull } = props;
  const known = permissionName(permission);
  const described = props.scene.describe(permission);
  const hash = <code class="hash">{permission}</code>;
  if (known) {
    return (
      <>
        {known}
        {inFull && <span class="muted"> at the Filecoin Warm Storage Service</span>}
        {inFull && hash}
      </>
    );
  }
  if (!described) return <>Unknown permission {hash}</>;
  if (described.kind === "function") {
    return (
      <>
        Function <code>{described.selector}</code> at <FullAddress address={described.target} />
        {described.name !== described.selector && (
          <>
            , said to be <Claim text={described.name} limit={200} />
          </>
        )}
        {inFull && <small>Only the selector counts, and many names share each one.</small>}
        {inFull && hash}
      </>
    );
  }
  // In a box, since anyone can give a message the name of one that the page knows.
  const [type = ""] = described.preimage.split("@");
  return (
    <>
      <Claim text={inFull ? type : described.name} limit={inFull ? 1000 : 80} />{" "}
      {described.kind === "serviceMessage" ? (
        <>
          at <FullAddress address={described.service} />
        </>
      ) : (
        "at any service"
      )}
      {inFull && hash}
    </>
  );
}

/** A key's permissions, grouped by expiry, the latest first. */
export function Grants({ scene, grants }: { scene: Scene; grants: Expirations }): JSX.Element {
  const { now } = scene.reading;
  const [inFull, setInFull] = useState(false);
  const all = (Object.entries(grants) as [Permission, bigint][]).sort(([, a], [, b]) =>
    Number(b - a),
  );
  const groups = new Map<bigint, Permission[]>();
  for (const [permission, expiry] of inFull ? all : all.slice(0, FIRST_PERMISSIONS)) {
    groups.set(expiry, [...(groups.get(expiry) ?? []), permission]);
  }
  const more =
    all.length > FIRST_PERMISSIONS ? `Show all ${count(all.length, "permission")}` : "Show hashes";
  return (
    <div class="grants">
      {[...groups].flatMap(([expiry, permissions]) => {
        const lapsed = now !== undefined && expiry < now ? "lapsed" : "";
        return [
          <ul key={`permissions/${expiry}`} class={`permissions ${lapsed}`}>
            {permissions.map((permission) => (
              <li key={permission}>
                <PermissionName {...{ scene, permission, inFull }} />
              </li>
            ))}
          </ul>,
          <div key={`expiry/${expiry}`} class={`expiry ${lapsed}`}>
            <Expiry expiry={expiry} now={now} />
          </div>,
        ];
      })}
      <Button kind="quiet" onPress={() => setInFull(!inFull)}>
        {inFull ? "Show less" : more}
      </Button>
    </div>
  );
}
