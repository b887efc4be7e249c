// A wallet's keys, and the ways to revoke them.
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { KeyGroups } from "./key-groups.js";
import { Button, FullAddress } from "./parts.js";
import { type Choice, RevokeDialog } from "./revoke.js";
import { UnfinishedNotice } from "./revoke-progress.js";
import type { Scene } from "./scene.js";

export function KeysView({ scene }: { scene: Scene }): JSX.Element {
  const { wallet, source, sender } = scene;
  const { holdings, problem, registry } = scene.reading;
  const [choice, choose] = useState<Choice>();
  if (!wallet || !source) return <NothingToRead scene={scene} />;
  const list = holdings?.list;
  const canRevoke = sender && (registry?.running || registry?.kind === "front");
  const revoke = canRevoke ? choose : undefined;
  return (
    <>
      <div class="spread">
        <div>
          <h1 tabIndex={-1}>
            {wallet === scene.connection?.account ? "Your keys" : "Keys of this wallet"}
          </h1>
          <FullAddress address={wallet} />
        </div>
        <div class="row">
          <Button onPress={scene.changeSettings}>Settings</Button>
          {!scene.connection && <Button onPress={scene.connect}>Connect to revoke</Button>}
          {revoke && list && (list.keys.length > 0 || list.epoch !== undefined) && (
            <Button kind="danger" onPress={() => revoke("all")}>
              Revoke all
            </Button>
          )}
        </div>
      </div>
      {list && !choice && <UnfinishedNotice scene={scene} list={list} />}
      {list ? (
        <KeyGroups
          {...{ scene, wallet, list, revoke }}
          client={source.client}
          blockNumber={holdings.blockNumber}
        />
      ) : (
        <p class="card empty muted" role="status">
          {problem ? "The keys could not be read. Some may be live." : "Reading the keys…"}
        </p>
      )}
      {choice && list && (
        <RevokeDialog {...{ scene, list, choice }} onClose={() => choose(undefined)} />
      )}
    </>
  );
}

function NothingToRead({ scene }: { scene: Scene }): JSX.Element {
  return (
    <section class="card stack narrow">
      <h1 tabIndex={-1}>{scene.wallet ? "The page has no node to ask" : "Whose keys?"}</h1>
      <p class="muted">
        {scene.wallet
          ? "Connect a wallet that is on this chain, or give the URL of a node."
          : "Connect your wallet to see and revoke its keys, or look at any wallet by its address."}
      </p>
      <div class="row">
        {!scene.connection && (
          <Button kind="primary" onPress={scene.connect}>
            Choose a wallet
          </Button>
        )}
        <Button onPress={scene.changeSettings}>
          {scene.wallet ? "Give a node" : "Give an address"}
        </Button>
      </div>
    </section>
  );
}
