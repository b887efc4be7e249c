// A wallet's keys: the live ones first, the expired ones folded away.
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { SessionKeyGrants } from "session-key-viem";
import type { Address, Client, Hex } from "viem";
import { type Origins, useOrigins } from "../chain/origins.js";
import type { Listing } from "../chain/reading.js";
import { nameOf } from "../names.js";
import { count } from "../text.js";
import { KeyList } from "./key-list.js";
import { FullAddress, Notice } from "./parts.js";
import { type Choice, RevokeDialog } from "./revoke.js";
import type { Scene } from "./scene.js";

/** With fewer keys than this, all are seen at a glance. */
const FILTER_FROM = 8;

export function KeysView({ scene }: { scene: Scene }): JSX.Element {
  const { wallet, source, writer } = scene;
  const { listing, problem, registry } = scene.reading;
  const [choice, choose] = useState<Choice>();
  if (!wallet || !source) return <NothingToRead scene={scene} />;
  const canRevoke = writer && (registry?.status.running || registry?.status.kind === "front");
  const revoke = canRevoke ? choose : undefined;
  return (
    <>
      <div class="spread">
        <div>
          <h1>{wallet === scene.connection?.account ? "Your keys" : "Keys of this wallet"}</h1>
          <FullAddress address={wallet} />
        </div>
        <div class="row">
          <button type="button" onClick={scene.changeSettings}>
            Settings
          </button>
          {!scene.connection && (
            <button type="button" onClick={scene.connect}>
              Connect to revoke
            </button>
          )}
          {revoke && listing && (listing.keys.length > 0 || registry?.status.running) && (
            <button type="button" class="danger" onClick={() => revoke("all")}>
              Revoke all
            </button>
          )}
        </div>
      </div>
      {listing ? (
        <Keys {...{ scene, wallet, listing, revoke }} client={source.reader} />
      ) : (
        <p class="card empty muted" role="status">
          {problem ? "The keys could not be read. Some may be live." : "Reading the keys…"}
        </p>
      )}
      {choice && writer && (
        <RevokeDialog {...{ scene, writer, choice }} onClose={() => choose(undefined)} />
      )}
    </>
  );
}

function NothingToRead({ scene }: { scene: Scene }): JSX.Element {
  return (
    <section class="card stack narrow">
      <h1>{scene.wallet ? "The page has no node to ask" : "Whose keys?"}</h1>
      <p class="muted">
        {scene.wallet
          ? "Connect a wallet that is on this chain, or give the URL of a node."
          : "Connect your wallet to see and revoke its keys, or look at any wallet by its address."}
      </p>
      <div class="row">
        {!scene.connection && (
          <button type="button" class="primary" onClick={scene.connect}>
            Choose a wallet
          </button>
        )}
        <button type="button" onClick={scene.changeSettings}>
          {scene.wallet ? "Give a node" : "Give an address"}
        </button>
      </div>
    </section>
  );
}

function Keys(props: {
  scene: Scene;
  client: Client;
  wallet: Address;
  listing: Listing;
  revoke: ((choice: Choice) => void) | undefined;
}): JSX.Element {
  const { scene, listing, revoke } = props;
  const { now } = scene.reading;
  const origins = useOrigins(props.client, scene.settings.contractAddress, props.wallet, listing);
  const [filter, setFilter] = useState("");
  const [unfolded, setUnfolded] = useState(false);
  const wanted = filter.trim().toLowerCase();
  // An old clock is good enough to sort by. Without `now`, no row says "Live".
  const time = now ?? scene.reading.registry?.clock.time ?? 0n;
  const live = listing.keys.filter((key) => key.expiry >= time);
  const expired = listing.keys.filter((key) => key.expiry < time);
  const list = (keys: SessionKeyGrants[], none: string): JSX.Element => (
    <KeyList
      {...{ now, origins, revoke }}
      keys={wanted ? keys.filter((key) => matches(key, origins, wanted)) : keys}
      none={wanted && keys.length > 0 ? "None of these keys matches the filter." : none}
    />
  );
  const none = listing.keys.length === 0 ? "This wallet has no keys" : "No key is live";
  return (
    <>
      {now === undefined && (
        <Notice tone="warn" title="This list may be out of date">
          <p>Until the page reads the chain again, it can't say which keys are live.</p>
        </Notice>
      )}
      <section aria-label="Live keys">
        <div class="spread">
          <h2>
            {now === undefined
              ? `${count(live.length, "key")} of unknown state`
              : count(live.length, "live key")}
          </h2>
          {(listing.keys.length >= FILTER_FROM || filter) && (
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
        {list(live, now === undefined ? "None at the last reading." : `${none} in this registry.`)}
      </section>
      {expired.length > 0 && (
        <details open={unfolded} onToggle={(event) => setUnfolded(event.currentTarget.open)}>
          <summary>
            <h2>{count(expired.length, "expired key")}</h2>
          </summary>
          <div class="spread">
            <p class="muted">An expired key can do nothing. Revoking takes it off this list.</p>
            {revoke && (
              <button type="button" class="danger" onClick={() => revoke("expired")}>
                Revoke expired
              </button>
            )}
          </div>
          {unfolded && list(expired, "")}
        </details>
      )}
      <div class="spread">
        <small>
          Read at block {listing.blockNumber.toLocaleString("en")}. The list updates by itself.
        </small>
        {origins.searchMore && !origins.searching && (
          <button type="button" class="quiet" onClick={origins.searchMore}>
            Search more logs for the apps' names
          </button>
        )}
      </div>
    </>
  );
}

function matches(key: SessionKeyGrants, origins: Origins, wanted: string): boolean {
  const permissions = Object.keys(key.grants) as Hex[];
  const names = permissions.map((permission) => nameOf(permission)?.name ?? permission);
  const texts = [key.sessionKeyAddress, ...origins.of(key), ...names];
  return texts.some((text) => text.toLowerCase().includes(wanted));
}
