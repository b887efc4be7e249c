// Gives the devnet's development wallet some keys to look at.
import {
  createLink,
  createRequestLink,
  FWSSAddPiecesPermission,
  FWSSAllPermissions,
  FWSSCreateDataSetPermission,
  loginCall,
  parseLink,
  publishPermission,
  toPermission,
} from "session-key-viem";
import {
  type Account,
  type Address,
  createWalletClient,
  type Hex,
  http,
  type Transport,
  type WalletClient,
} from "viem";
import { generatePrivateKey, privateKeyToAccount, privateKeyToAddress } from "viem/accounts";
import { waitForTransactionReceipt } from "viem/actions";

/** nitro-devnode's published development key. */
export const DEV_KEY = "0xb6b15c8cb491557369f3c7d2c287b053eb229daa9c22138887752191c9520659";

const account = privateKeyToAccount(DEV_KEY);
const HOUR = 3600;
const DAY = 24 * HOUR;
/** A made-up service. */
const CHESS = "0xc4e5500000000000000000000000000000000064";
const MOVE = `Move(uint256 game,uint8 from,uint8 to)@${CHESS}`;

type Example = [origin: string, secondsLeft: number, permissions: readonly Hex[]];

/** The oldest comes first. */
const KEYS: Example[] = [
  ["photos.example", -9 * DAY, [FWSSAddPiecesPermission]],
  ["photos.example", -2 * DAY, [FWSSAddPiecesPermission]],
  ["synapse", -3 * HOUR, FWSSAllPermissions],
  ["chess.example", 90 * DAY, [toPermission(MOVE)]],
  ["synapse", 7 * DAY, FWSSAllPermissions],
  ["photos.example", 3 * HOUR, [FWSSCreateDataSetPermission, FWSSAddPiecesPermission]],
];

export interface Examples {
  chainId: number;
  wallet: Address;
  keysLink: string;
  requestLink: string;
}

export async function addExamples(where: {
  page: string;
  rpc: string;
  registry: Address;
}): Promise<Examples> {
  const { page, rpc, registry: contractAddress } = where;
  const now = Math.floor(Date.now() / 1000);
  await logIn(rpc, contractAddress, KEYS);
  await publishPermission(devWallet(rpc), { permission: MOVE });
  const link = { page, rpc, contractAddress, chainId: await devWallet(rpc).getChainId() };
  return {
    chainId: link.chainId,
    wallet: account.address,
    keysLink: createLink({ ...link, address: account.address }),
    requestLink: createRequestLink({
      ...link,
      sessionKeyAddress: newKey(),
      expiry: now + 90 * DAY,
      permissions: [FWSSCreateDataSetPermission, FWSSAddPiecesPermission, MOVE],
      origin: "photos.example",
    }),
  };
}

/** Adds live keys to the wallet of a link, for the benchmark. */
export function addMany(link: string, count: number): Promise<void> {
  const { rpc = "", contractAddress } = parseLink(link);
  return logIn(rpc, contractAddress, Array(count).fill(["synapse", DAY, FWSSAllPermissions]));
}

async function logIn(rpc: string, contractAddress: Address, keys: Example[]): Promise<void> {
  const client = devWallet(rpc);
  for (const [origin, secondsLeft, permissions] of keys) {
    const expiry = Math.floor(Date.now() / 1000) + secondsLeft;
    const grant = { sessionKeyAddress: newKey(), expiry, permissions, origin };
    // Unlike `login`, this sends an expiry that has passed.
    const call = loginCall({ contractAddress, ...grant });
    const hash = await client.sendTransaction({ ...call, chain: null });
    await waitForTransactionReceipt(client, { hash });
  }
}

function devWallet(rpc: string): WalletClient<Transport, undefined, Account> {
  return createWalletClient({ account, transport: http(rpc), pollingInterval: 20 });
}

/** Nobody is to use these keys, so only their addresses are kept. */
function newKey(): Address {
  return privateKeyToAddress(generatePrivateKey());
}
