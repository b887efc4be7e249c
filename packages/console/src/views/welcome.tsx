// The page with no registry to show yet. A wallet is enough, on a chain with the standard registry.
import type { JSX } from "preact";
import { explainLink } from "../problems.js";
import { chainName, type Opened } from "../settings.js";
import { Button, Notice, ProblemNotice } from "./parts.js";
import { SettingsForm } from "./settings-form.js";

export function Welcome(props: {
  badLink: Opened["badLink"] | undefined;
  /** The connected wallet's chain, which has turned out to lack the standard registry. */
  chainWithout: number | undefined;
  connect: () => void;
}): JSX.Element {
  const { badLink, chainWithout } = props;
  const given = chainWithout === undefined ? badLink?.salvaged : { chainId: chainWithout };
  return (
    <>
      {badLink && <ProblemNotice problem={explainLink(badLink.error)} />}
      {chainWithout !== undefined && (
        <Notice tone="info" title={`${chainName(chainWithout)} has no standard registry`}>
          <p>Switch chain in your wallet, or give the address of the registry that you use.</p>
        </Notice>
      )}
      <section class="card stack">
        <h1 tabIndex={-1}>See which keys can act for your wallet</h1>
        <p class="muted">
          A session key lets an app act for your wallet, with the permissions that you gave it,
          until it expires. Here you can see your keys and revoke them.
        </p>
        {given ? (
          <SettingsForm given={given} />
        ) : (
          <>
            <Button kind="primary" onPress={props.connect}>
              Choose a wallet
            </Button>
            <details>
              <summary>Look at another registry or wallet</summary>
              <SettingsForm given={undefined} />
            </details>
          </>
        )}
      </section>
    </>
  );
}
