// Deploys the Notes contract on a devnet, and serves the app, its HTTP service and its relay.
import { createLink, parseLink, publishPermission } from "session-key-viem";
import {
  type Chain,
  createWalletClient,
  encodeDeployData,
  getAddress,
  type Hex,
  http,
  parseAbi,
  parseEther,
  publicActions,
} from "viem";
import { generatePrivateKey, privateKeyToAccount } from "viem/accounts";
import { type Config, setNotePermission } from "../notes.js";
import { type Handler, serve } from "./http.js";
import { createNotesRelay, createNotesService } from "./service.js";

/** The devnet's funded account. The whole world knows this key. */
const DEV_KEY = "0xb6b15c8cb491557369f3c7d2c287b053eb229daa9c22138887752191c9520659";

export interface StartOptions {
  /** A link to the page of keys, which names the devnet and its registry. */
  link: string;
  /** The Notes contract's init code. */
  bytecode: Hex;
  html: string;
  script: string;
  port: number;
}

export async function start({
  link,
  bytecode,
  html,
  script,
  port,
}: StartOptions): Promise<Config & { url: string }> {
  const { chainId, contractAddress, rpc = "" } = parseLink(link);
  const chain: Chain = {
    id: chainId,
    name: "Devnet",
    nativeCurrency: { name: "Ether", symbol: "ETH", decimals: 18 },
    rpcUrls: { default: { http: [rpc] } },
    contracts: { sessionKeyRegistry: { address: contractAddress } },
  };
  const clientOf = (key: Hex) =>
    createWalletClient({
      account: privateKeyToAccount(key),
      chain,
      transport: http(),
      pollingInterval: 100,
    });
  const deployer = clientOf(DEV_KEY).extend(publicActions);
  const mined = async (hash: Promise<Hex>) =>
    deployer.waitForTransactionReceipt({ hash: await hash });
  /** The service and the relay each get an account, so that they don't race for one nonce. */
  async function newPayer(): Promise<ReturnType<typeof clientOf>> {
    const payer = clientOf(generatePrivateKey());
    await mined(deployer.sendTransaction({ to: payer.account.address, value: parseEther("1") }));
    return payer;
  }

  const data = encodeDeployData({
    abi: parseAbi(["constructor(address)"]),
    bytecode,
    args: [contractAddress],
  });
  const notes = getAddress((await mined(deployer.sendTransaction({ data }))).contractAddress ?? "");
  const config: Config = { chain, notes, keysPage: createLink({ chain, rpc, page: link }) };
  await publishPermission(deployer, { permission: setNotePermission(config) });

  const file =
    (body: string, type: string): Handler =>
    () =>
      new Response(body, { headers: { "Content-Type": `${type}; charset=utf-8` } });
  const routes = {
    "GET /": file(html, "text/html"),
    "GET /app.js": file(script, "text/javascript"),
    "GET /config.json": () => Response.json(config),
    "POST /notes": createNotesService(await newPayer(), config),
    "POST /relay": createNotesRelay(await newPayer(), config),
  };
  return { ...config, url: await serve(routes, port) };
}
