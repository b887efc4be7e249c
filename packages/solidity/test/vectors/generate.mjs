// Writes tests/fixtures/signatures.json. Each expectation is stated here, and none comes from the
// code under test. The keys are small numbers, and signing is deterministic (RFC 6979).
// Usage: node packages/solidity/test/vectors/generate.mjs > tests/fixtures/signatures.json
import { P256, Secp256k1 } from "ox";
import {
  concat,
  getAddress,
  keccak256,
  pad,
  sha256,
  slice,
  toHex,
  zeroAddress,
  zeroHash,
} from "viem";
import { privateKeyToAddress } from "viem/accounts";

const K1_ORDER = Secp256k1.noble.CURVE.n;
const { n: P256_ORDER, Fp: P256_FIELD } = P256.noble.CURVE;
const digest = keccak256(toHex("a message"));
const otherDigest = keccak256(toHex("another message"));
const word = (number) => toHex(number, { size: 32 });
const byte = (number) => toHex(number, { size: 1 });
const addressOfPoint = ({ x, y }) => getAddress(slice(keccak256(concat([word(x), word(y)])), 12));

/** A secp256k1 key's signature of the digest. `encode` may replace any of its parts. */
function secp256k1(secret) {
  const privateKey = word(secret);
  const { r, s, yParity } = Secp256k1.sign({ payload: digest, privateKey, extraEntropy: false });
  const parts = { r, s, v: 27 + yParity };
  const encode = (changes) => {
    const { r, s, v } = { ...parts, ...changes };
    return concat([word(r), word(s), byte(v)]);
  };
  const compact = concat([word(r), word(s | (BigInt(yParity) << 255n))]);
  return { ...parts, address: privateKeyToAddress(privateKey), encode, compact };
}

/** The same for P-256. */
function p256(secret, payload = sha256(digest)) {
  const privateKey = word(secret);
  const { r, s } = P256.sign({ payload, privateKey, extraEntropy: false });
  const parts = { r, s, ...P256.getPublicKey({ privateKey }) };
  const encode = (changes) => {
    const { r, s, x, y } = { ...parts, ...changes };
    return concat([r, s, x, y].map(word));
  };
  return { ...parts, address: addressOfPoint(parts), encode };
}

/** A signature with a chosen `s`, and the one P-256 key for which it is good. */
function p256WithS(s) {
  const { r } = p256(1);
  const point = P256.recoverPublicKey({ payload: sha256(digest), signature: { r, s, yParity: 0 } });
  return { address: addressOfPoint(point), signature: concat([r, s, point.x, point.y].map(word)) };
}

/** The same for secp256k1. */
function secp256k1WithS(s) {
  const signature = { r: secp256k1(1).r, s, yParity: 0 };
  const address = getAddress(Secp256k1.recoverAddress({ payload: digest, signature }));
  return { address, signature: concat([word(signature.r), word(s), byte(27)]) };
}

const [owner, ownerWithCode, expired, stranger] = [1, 2, 3, 4].map((secret) => secp256k1(secret));
const candidates = [5, 6, 7, 8, 9, 10].map((secret) => secp256k1(secret));
const [key, oddKey] = [27, 28].map((v) => candidates.find((candidate) => candidate.v === v));
const [browser, expiredBrowser, strangeBrowser] = [11, 12, 13].map((secret) => p256(secret));
const [highestS, lowestHighS] = [0n, 1n].map((more) => secp256k1WithS(K1_ORDER / 2n + more));
const [highestP256S, lowestHighP256S] = [0n, 1n].map((more) => p256WithS(P256_ORDER / 2n + more));
const offCurve = { x: browser.x, y: browser.y + 1n };
const infinity = { x: 0n, y: 0n };

// Stores ERC-1271's yes in the first word of memory.
const STORE_YES = "631626ba7e60e01b5f52";
const contract = (name, lastByte, code) => ({
  name,
  address: getAddress(pad(`0xc0de00${lastByte}`, { size: 20 })),
  code: `0x${code}`,
});
const yesWallet = contract("says yes", "01", `${STORE_YES}60205ff3`);
const longYesWallet = contract("says yes, and one more word", "02", `${STORE_YES}60405ff3`);
const noWallet = contract("says no", "03", "60205ff3");
const falseWallets = [
  contract("reverts with a yes", "04", `${STORE_YES}60205ffd`),
  contract("answers four bytes", "05", `${STORE_YES}60045ff3`),
  contract("echoes its calldata", "06", "365f5f37365ff3"),
  contract("answers nothing", "07", "00"),
  contract("writes to storage, and then says yes", "08", `60015f55${STORE_YES}60205ff3`),
  contract("uses up its gas", "09", "fe"),
];
const contracts = [
  yesWallet,
  longYesWallet,
  noWallet,
  ...falseWallets,
  { ...noWallet, name: "says no, and has a private key", address: ownerWithCode.address },
];

const FOREVER = word(2n ** 256n - 1n);
const grant = (wallet, key, expiry = FOREVER) => ({ wallet, key, expiry });
const grants = [
  ...[key, oddKey, browser, highestS, highestP256S].map(({ address }) =>
    grant(owner.address, address),
  ),
  ...[expired, expiredBrowser].map(({ address }) => grant(owner.address, address, word(1))),
  ...[key, browser].map(({ address }) => grant(noWallet.address, address)),
  // What a careless check would take the malformed signatures for.
  ...[zeroAddress, lowestHighS.address, lowestHighP256S.address].map((key) =>
    grant(owner.address, key),
  ),
  ...[offCurve, infinity].map((point) => grant(owner.address, addressOfPoint(point))),
];

const vector = (outcome) => (name, signature, signer, changes) => ({
  name,
  wallet: owner.address,
  digest,
  signature,
  outcome,
  signer,
  ...changes,
});
const accepted = vector("Accepted");
const notGranted = vector("PermissionNotGranted");
const hasExpired = vector("SessionKeyExpired");
const malformed = (name, signature, changes) =>
  vector("MalformedSignature")(name, signature, zeroAddress, changes);
const zeroWallet = (name, signature) =>
  vector("ZeroWallet")(name, signature, zeroAddress, { wallet: zeroAddress });
const forWallet = ({ address }) => ({ wallet: address });
const unrelated = getAddress(
  Secp256k1.recoverAddress({ payload: otherDigest, signature: { r: key.r, s: key.s, yParity: 0 } }),
);

const secp256k1Vectors = [
  accepted("the wallet, 65 bytes", owner.encode(), owner.address),
  accepted("the wallet, 64 bytes", owner.compact, owner.address),
  accepted("a key, v 27", key.encode(), key.address),
  accepted("a key, v 28", oddKey.encode(), oddKey.address),
  accepted("a key, 64 bytes, parity 0", key.compact, key.address),
  accepted("a key, 64 bytes, parity 1", oddKey.compact, oddKey.address),
  accepted("the highest low s", highestS.signature, highestS.address),
  hasExpired("an expired key", expired.encode(), expired.address),
  notGranted("a stranger", stranger.encode(), stranger.address),
  notGranted("a key of another wallet", key.encode(), key.address, forWallet(stranger)),
  notGranted("another digest", key.encode(), unrelated, { digest: otherDigest }),
  malformed("the lowest high s", lowestHighS.signature),
  malformed("the lowest high s, 64 bytes", slice(lowestHighS.signature, 0, 64)),
  malformed("a key's twin with a high s", key.encode({ s: K1_ORDER - key.s, v: 28 })),
  malformed(
    "the wallet's twin with a high s",
    owner.encode({ s: K1_ORDER - owner.s, v: 55 - owner.v }),
  ),
  malformed("v 0", key.encode({ v: 0 })),
  malformed("v 1", oddKey.encode({ v: 1 })),
  malformed("v 29", key.encode({ v: 29 })),
  malformed("v 37, as in a transaction", key.encode({ v: 37 })),
  malformed("r 0", key.encode({ r: 0n })),
  malformed("s 0", key.encode({ s: 0n })),
  malformed("r equal to the order", key.encode({ r: K1_ORDER })),
  malformed("r that is no point's x", key.encode({ r: 5n })),
  malformed("no bytes", "0x"),
  malformed("63 bytes", slice(key.compact, 0, 63)),
  malformed("66 bytes", concat([key.encode(), byte(27)])),
  malformed("64 zeros", pad("0x", { size: 64 })),
  malformed("65 zeros", pad("0x", { size: 65 })),
  malformed("padded to 128 bytes", pad(key.encode(), { size: 128, dir: "right" })),
  zeroWallet("wallet 0 and a key", key.encode()),
  zeroWallet("wallet 0 and 65 zeros", pad("0x", { size: 65 })),
];

const p256Vectors = [
  accepted("a key", browser.encode(), browser.address),
  accepted("the highest low s", highestP256S.signature, highestP256S.address),
  hasExpired("an expired key", expiredBrowser.encode(), expiredBrowser.address),
  notGranted("a stranger", strangeBrowser.encode(), strangeBrowser.address),
  notGranted(
    "its own address as the wallet",
    browser.encode(),
    browser.address,
    forWallet(browser),
  ),
  malformed("another digest", browser.encode(), { digest: otherDigest }),
  malformed("the digest signed unhashed", p256(11, digest).encode()),
  malformed("the digest hashed twice", p256(11, sha256(sha256(digest))).encode()),
  malformed("the lowest high s", lowestHighP256S.signature),
  malformed("a key's twin with a high s", browser.encode({ s: P256_ORDER - browser.s })),
  malformed("r 0", browser.encode({ r: 0n })),
  malformed("s 0", browser.encode({ s: 0n })),
  malformed("r and s 0", browser.encode({ r: 0n, s: 0n })),
  malformed("r equal to the order", browser.encode({ r: P256_ORDER })),
  malformed("a point off the curve", browser.encode(offCurve)),
  malformed("the point at infinity", browser.encode(infinity)),
  malformed("the opposite point", browser.encode({ y: P256_FIELD.ORDER - browser.y })),
  malformed("x equal to the field's order", browser.encode({ x: P256_FIELD.ORDER })),
  malformed(
    "a stranger's signature with a key's point",
    strangeBrowser.encode({ x: browser.x, y: browser.y }),
  ),
  malformed("x and y swapped", browser.encode({ x: browser.y, y: browser.x })),
  malformed("96 bytes", slice(browser.encode(), 0, 96)),
  malformed("127 bytes", slice(browser.encode(), 0, 127)),
  malformed("129 bytes", concat([browser.encode(), byte(0)])),
  malformed("160 bytes, the precompile's input", concat([sha256(digest), browser.encode()])),
  zeroWallet("wallet 0", browser.encode()),
];

const erc1271Vectors = [
  accepted("any bytes", "0xc0ffee", yesWallet.address, forWallet(yesWallet)),
  accepted("no bytes", "0x", yesWallet.address, forWallet(yesWallet)),
  accepted(
    "a yes with more data after it",
    "0xc0ffee",
    longYesWallet.address,
    forWallet(longYesWallet),
  ),
  accepted(
    "the wallet's yes comes before a secp256k1 key",
    key.encode(),
    yesWallet.address,
    forWallet(yesWallet),
  ),
  accepted(
    "the wallet's yes comes before a P-256 key",
    browser.encode(),
    yesWallet.address,
    forWallet(yesWallet),
  ),
  accepted(
    "a secp256k1 key of a wallet that says no",
    key.encode(),
    key.address,
    forWallet(noWallet),
  ),
  accepted(
    "a P-256 key of a wallet that says no",
    browser.encode(),
    browser.address,
    forWallet(noWallet),
  ),
  accepted(
    "the own key of a wallet that says no",
    ownerWithCode.encode(),
    ownerWithCode.address,
    forWallet(ownerWithCode),
  ),
  notGranted(
    "a stranger to a wallet that says no",
    stranger.encode(),
    stranger.address,
    forWallet(noWallet),
  ),
  ...[noWallet, ...falseWallets].map((wallet) =>
    malformed(`a wallet that ${wallet.name}`, "0xc0ffee", forWallet(wallet)),
  ),
  // It has no code and is not asked. Its echo of this digest would be a whole yes.
  malformed("the identity precompile as the wallet", "0xc0ffee", {
    wallet: pad("0x04", { size: 20 }),
    digest: zeroHash,
  }),
];

const vectors = Object.entries({
  secp256k1: secp256k1Vectors,
  "P-256": p256Vectors,
  "ERC-1271": erc1271Vectors,
}).flatMap(([kind, list]) =>
  list.map((vector) => ({ ...vector, name: `${kind}: ${vector.name}` })),
);
const permission = keccak256(toHex("a permission"));
console.log(JSON.stringify({ permission, contracts, grants, vectors }, null, 2));
