// Whom a write is waiting for, or what stands in its way.
import type { JSX } from "preact";
import type { Reading } from "../chain/reading.js";
import type { Writing } from "../chain/writing.js";
import { NO_ETHER, REFUSED } from "../problems.js";
import { Notice, ProblemNotice } from "./parts.js";
import type { Scene } from "./scene.js";

/** A mined write is not over until the page has read what it did. */
export function isBusy({ stage }: Writing, reading: Reading): boolean {
  return stage === "mined" ? !reading.isCurrent : stage !== "idle";
}

export function WritingNotice(props: { scene: Scene; writing: Writing }): JSX.Element | null {
  const { writing } = props;
  const { reading, sender } = props.scene;
  // Not an obstacle, since some wallets have their fees paid for them.
  const lacksEther = sender !== undefined && reading.holdings?.balance === 0n;
  // It also explains a vague error, and a refusal: some wallets then offer no other button.
  if (lacksEther && (writing.problem === REFUSED || writing.problem?.isUncertain))
    return <ProblemNotice problem={NO_ETHER} />;
  if (writing.problem) return <ProblemNotice problem={writing.problem} />;
  if (writing.stage === "prompting") return <Notice tone="info" title="Confirm in your wallet" />;
  if (isBusy(writing, reading)) {
    const title = writing.stage === "preparing" ? "Reading the chain…" : "Waiting for the chain";
    return (
      <Notice tone="info" title={title}>
        {!reading.isCurrent && reading.problem && <p>{reading.problem.title}. Still trying.</p>}
      </Notice>
    );
  }
  if (!lacksEther) return null;
  return (
    <Notice tone="warn" title="This wallet has no ether">
      <p>It needs a little on this chain, to pay the transaction's fee.</p>
    </Notice>
  );
}
