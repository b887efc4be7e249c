// The filter, the live keys, and the expired ones folded away.
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { type Permission, permissionName, type SessionKeyGrants } from "session-key-viem";
import type { Address, Client } from "viem";
import type { KeyList } from "../chain/holdings.js";
import { type Origins, useOrigins } from "../chain/origins.js";
import { matcherFor } from "../filter.js";
import { count } from "../text.js";
import { KeyRows } from "./key-rows.js";
import { Button, Notice } from "./parts.js";
import type { Choice } from "./revoke.js";
import type { Scene } from "./scene.js";

export function KeyGroups(props: {
  scene: Scene;
  client: Client;
  wallet: Address;
  list: KeyList;
  blockNumber: bigint;
  revoke: ((choice: Choice) => void) | undefined;
}): JSX.Element {
  const { scene, list, blockNumber, revoke } = props;
  const { now, isCurrent } = scene.reading;
  const origins = useOrigins(props.client, props.wallet, list.keys, blockNumber);
  const [filter, setFilter] = useState("");
  const [unfolded, setUnfolded] = useState(false);
  const matches = matcherFor(filter);
  const isShown = (key: SessionKeyGrants): boolean =>
    !matches || textsOf(key, scene, origins).some(matches);
  // An old clock is good enough to sort by. Without `now`, no row says "Live".
  const time = now ?? list.timestamp;
  const live = list.keys.filter((key) => key.expiry >= time);
  const expired = list.keys.filter((key) => key.expiry < time);
  const [liveShown, expiredShown] = [live.filter(isShown), expired.filter(isShown)];
  const isOpen = matches ? expiredShown.length > 0 : unfolded;
  const noneLive = list.keys.length === 0 ? "This wallet has no keys" : "No key is live";
  const none = now === undefined ? "None at the last reading." : `${noneLive} in this registry.`;
  return (
    <>
      {!isCurrent && (
        <Notice tone="warn" title="This list may be out of date">
          <p>Until the page reads the chain again, it can't say which keys are live.</p>
        </Notice>
      )}
      <section aria-label="Live keys">
        <div class="spread">
          <h2 tabIndex={-1}>
            {now === undefined
              ? `${count(live.length, "key")} of unknown state`
              : count(live.length, "live key")}
          </h2>
          {(list.keys.length > 1 || filter) && (
            <input
              type="search"
              class="filter"
              aria-label="Filter keys"
              placeholder="Filter by key, app or permission"
              value={filter}
              onInput={(event) => setFilter(event.currentTarget.value)}
            />
          )}
        </div>
        <p class="muted" role="status">
          {matches && tally(liveShown.length + expiredShown.length, list, origins)}
        </p>
        <KeyRows
          {...{ scene, origins, revoke }}
          keys={liveShown}
          none={live.length > 0 ? "No live key matches the filter." : none}
        />
      </section>
      {expired.length > 0 && (
        <details
          open={isOpen}
          onToggle={(event) => matches || setUnfolded(event.currentTarget.open)}
        >
          <summary>
            <h2>
              {count(expired.length, "expired key")}
              {now === undefined && " when last read"}
            </h2>
          </summary>
          <div class="spread">
            <p class="muted">An expired key can do nothing. Revoking takes it off this list.</p>
            {revoke && now !== undefined && (
              <Button kind="danger" onPress={() => revoke("expired")}>
                Revoke expired
              </Button>
            )}
          </div>
          {(isOpen || matches) && (
            <KeyRows
              {...{ scene, origins, revoke }}
              keys={expiredShown}
              none="No expired key matches the filter."
            />
          )}
        </details>
      )}
      <div class="spread">
        <small tabIndex={-1}>
          Read at block {blockNumber.toLocaleString("en")}. The list updates by itself.
        </small>
        {origins.searchMore && (
          <Button kind="quiet" isOff={origins.searching} onPress={origins.searchMore}>
            Search more logs for the apps' names
          </Button>
        )}
      </div>
    </>
  );
}

/** All that a key can be found by. */
function textsOf(key: SessionKeyGrants, scene: Scene, origins: Origins): string[] {
  const permissions = (Object.keys(key.grants) as Permission[]).flatMap((permission) => {
    const described = scene.describe(permission);
    if (!described) return [permission, permissionName(permission) ?? ""];
    const { kind, ...texts } = described;
    return Object.values(texts);
  });
  return [key.sessionKeyAddress, ...origins.of(key), ...permissions];
}

function tally(matching: number, { keys }: KeyList, origins: Origins): string {
  const found = `Showing ${matching.toLocaleString("en")} of ${count(keys.length, "key")}.`;
  const nameless = keys.filter((key) => origins.of(key).length === 0).length;
  if (nameless === 0) return found;
  return `${found} The app's name is not known for ${count(nameless, "key")}, so filtering by app may miss some.`;
}
