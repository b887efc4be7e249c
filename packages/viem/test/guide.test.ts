// The TypeScript examples of the README and the guides.
import { copyFileSync, cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { codeBlocks, readText, runExample, temporaryFolder, tsc } from "./support/examples.js";
import { SYNAPSE_CHAIN_ID, useNode } from "./support/node.js";
import { inCheckout } from "./support/paths.js";

const guide = readText("docs/apps.md");
const [ourPart, synapsePart] = guide.split(/^## The Synapse SDK/m);
const node = useNode({ chainId: 412346 });
const synapseNode = useNode({ chainId: SYNAPSE_CHAIN_ID });
const built = mkdtempSync(join(tmpdir(), "session-key-viem-"));

beforeAll(async () => {
  await tsc(inCheckout("packages/viem"), "--noCheck", "--outDir", join(built, "dist"));
  copyFileSync(inCheckout("packages/viem/package.json"), join(built, "package.json"));
});
afterAll(() => rmSync(built, { recursive: true }));

/** What the examples leave to the reader's own app. */
const GIVEN = `
import * as viem from "viem";
import * as accounts from "viem/accounts";

const chain = viem.defineChain({
  id: 412346,
  name: "Devnet",
  nativeCurrency: { name: "Ether", symbol: "ETH", decimals: 18 },
  rpcUrls: { default: { http: [process.env.ETH_RPC_URL as string] } },
  contracts: { sessionKeyRegistry: { address: process.env.SESSION_KEY_REGISTRY as viem.Address } },
});
const config = { chain, transport: viem.http(), pollingInterval: 50 };
const account = accounts.privateKeyToAccount(process.env.PRIVATE_KEY as viem.Hex);
const publicClient = viem.createPublicClient(config);
const walletClient = viem.createWalletClient({ ...config, account });
const payerClient = viem.createWalletClient({ ...config, account });
const service = "0x5FbDB2315678afecb367f032d93F642f64180aa3";

type Note = { wallet: viem.Address; note: string; nonce: bigint; deadline: bigint };
const SetNote = viem.parseAbiParameters("address wallet, string note, uint256 nonce, uint256 deadline");
const domain = { name: "Notes", chainId: chain.id, verifyingContract: service } as const;
const setNote = (message: Note) => ({ domain, types: { SetNote }, primaryType: "SetNote", message }) as const;
const typedData = setNote({ wallet: account.address, note: "Hello", nonce: 0n, deadline: 4_000_000_000n });
let saved = 0n;
const nonceOf = async (_: viem.Address) => saved;
const saveNote = (_: viem.Address, note: string, nonce: bigint) => {
  saved = nonce + 1n;
  return new Response(note);
};
`;

/** Posts a session's note to a service's `POST`, and then posts it again. */
const NOTE_AND_REPLAY = `
import * as app from "session-key-viem";
const user = app.createSession(walletClient, { permissions: [permission], duration: 3600, keyType: "p256" });
await user.login();
const body = viem.stringify({ ...typedData.message, signature: await user.signTypedData(typedData) });
user.close();
const post = () => POST(new Request("http://127.0.0.1/", { method: "POST", body }));
console.log(await (await post()).text()); // Hello
console.log(await post().then((response) => response.ok, () => false), saved); // false 1n
`;

/** Posts a login to the guide's relay, with the permission that it allows and with another. */
const RELAYED = `
for (const permissions of [[ours], [viem.zeroHash]]) {
  const login = { ...grant, sessionKeyAddress: privateKeyToAddress(generatePrivateKey()), permissions };
  const body = JSON.stringify(await registry.signLogin(walletClient, { ...login, deadline: grant.expiry }));
  statuses.push((await POST(new Request("http://127.0.0.1/", { method: "POST", body }))).status);
}
console.log(statuses.join(" ")); // 200 403
`;

const programIn = (markdown) => codeBlocks(markdown, "ts").join("\n");

function readmeSection(heading: string) {
  const sections = readText("README.md").split(/^#+ /m);
  return programIn(sections.find((section) => section.startsWith(`${heading}\n`)));
}

/** An app with this package, which borrows the checkout's copies of some others. */
function appWith(...packages) {
  const app = temporaryFolder();
  mkdirSync(join(app, "node_modules"));
  cpSync(built, join(app, "node_modules/session-key-viem"), { recursive: true });
  for (const name of packages)
    symlinkSync(inCheckout("node_modules", name), join(app, "node_modules", name));
  return app;
}

const runWithGiven = (...parts) => runExample(appWith("viem"), [GIVEN, ...parts].join("\n"), node);

test("the guide for apps compiles, runs and prints what it says", async () => {
  await runWithGiven(programIn(ourPart), "const statuses: number[] = [];", RELAYED);
});

test("so does its part on the Synapse SDK", async () => {
  await runExample(appWith("viem", "@filoz"), programIn(synapsePart), synapseNode);
});

test("the README's app signs with a P-256 key", async () => {
  await runWithGiven(readmeSection("In an app"), "console.log(viem.size(signature)); // 128");
});

test("the README's service takes a session's note, once", async () => {
  await runWithGiven(readmeSection("In a service"), NOTE_AND_REPLAY);
});

test("so does that of the guide for services", async () => {
  const blocks = codeBlocks(readText("docs/services.md"), "ts");
  await runWithGiven(
    blocks.find((block) => block.includes("createVerifier")),
    NOTE_AND_REPLAY,
  );
});

test("the installation is that of the package's README, which is tested", () => {
  expect(codeBlocks(guide, "sh")).toEqual(codeBlocks(readText("packages/viem/README.md"), "sh"));
});
