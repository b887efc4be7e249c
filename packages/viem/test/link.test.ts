import { readFileSync } from "node:fs";
import { concat, keccak256, maxUint256, toHex } from "viem";
import { arbitrum } from "viem/chains";
import { describe, expect, test } from "vitest";
import {
  createLink,
  createPermission,
  createRequestLink,
  FWSSAddPiecesPermission,
  parseLink,
  salvageLink,
} from "../src/index.js";
import { A, B, newAddress } from "./support/node.js";
import { inCheckout } from "./support/paths.js";

const [contractAddress, sessionKeyAddress, token] = [newAddress(), newAddress(), newAddress()];
const RENAME = "Rename(uint256 id,Name[] names)Name(string text)";
const rename = keccak256(toHex(RENAME));
const transfer = createPermission(token, "transfer(address,uint256)");
const base = `chain=42161&registry=${contractAddress}`;
const asking = `${base}&key=${sessionKeyAddress}&expiry=1900000000`;
const permissionsOf = (...values) =>
  parseLink(
    `#${asking}${values.map((value) => `&permission=${encodeURIComponent(value)}`).join("")}`,
  ).request.permissions;

test("a link holds no node unless one is given", () => {
  const bare = createLink({ chain: arbitrum, contractAddress });
  expect(bare.replace(/check=[^&]+&/, "")).toBe(`http://127.0.0.1:8540/#${base}`);
  const options = {
    chainId: 42161,
    contractAddress,
    rpc: "http://127.0.0.1:8547/?a=1&b=2",
    address: token,
  };
  expect(parseLink(createLink({ ...options, page: "http://localhost/keys/#old" }))).toEqual(
    options,
  );
});

test("a request comes back whole, with a name for each permission that has one", () => {
  const asked = { sessionKeyAddress, expiry: maxUint256, origin: "día & <b>+#%" };
  const permissions = [
    RENAME,
    `${token.toLowerCase()}:transfer(address to, uint)`,
    FWSSAddPiecesPermission,
    A,
    rename,
  ];
  const link = createRequestLink({ chain: arbitrum, contractAddress, ...asked, permissions });
  expect(parseLink(` ${link}\r\n`).request).toEqual({
    ...asked,
    permissions: [
      { permission: rename, name: "Rename", preimage: RENAME },
      {
        permission: transfer,
        name: "transfer(address,uint256)",
        preimage: `${token}:transfer(address,uint256)`,
      },
      { permission: FWSSAddPiecesPermission, name: "AddPieces" },
      { permission: A },
    ],
  });
});

test("a permission that is bound to a service comes back with its service", () => {
  const permissions = [`${RENAME}@${token}`, `${token}:0x12345678`];
  const asked = { sessionKeyAddress, expiry: maxUint256, permissions };
  const { request } = parseLink(createRequestLink({ chain: arbitrum, contractAddress, ...asked }));
  expect(request.permissions).toMatchObject([
    { permission: keccak256(concat([token, rename])), name: "Rename", preimage: permissions[0] },
    { permission: createPermission(token, "0x12345678"), preimage: permissions[1] },
  ]);
});

test("a name is given only if it hashes to the permission", () => {
  const prose = "Harmless(read only, honestly)";
  expect(
    permissionsOf(`${A}:${RENAME}`, `${B}:AddPieces`, `${keccak256(toHex(prose))}:${prose}`),
  ).toEqual(
    [A, B, keccak256(toHex(prose))].map((permission) => ({ permission, nameRejected: true })),
  );
  expect(permissionsOf(`${FWSSAddPiecesPermission}:${RENAME}`)).toMatchObject([
    { name: "AddPieces", nameRejected: true },
  ]);
  expect(
    permissionsOf(`${transfer}:${token}:transfer(address onlyToYourself,uint256)`),
  ).toMatchObject([{ preimage: `${token}:transfer(address,uint256)` }]);
});

test.each([
  ["", "chain is missing"],
  [`chain=0&registry=${contractAddress}`, "chain must be from 1"],
  ["chain=1&registry=0x12", "registry must have 40 hex digits"],
  [`${base}&rpc=javascript:alert(1)`, "rpc must be an http or https URL"],
  [`${base}&permission=${A}`, "key is missing"],
  [asking, "cut short: permission is missing"],
  [`${asking}&permission=AddPieces`, "permission is not hexadecimal"],
  [`${asking}&permission=${A}&key=${token}`, "key is in the link more than once"],
  [`${asking}000&permission=${A}`, "looks like milliseconds"],
])("bad link %# is refused", (fragment, message) => {
  expect(() => parseLink(`http://127.0.0.1:8540/#${fragment}`)).toThrow(message);
});

test("a type string that is not as it is hashed makes no link", () => {
  const options = { chainId: 1, contractAddress, sessionKeyAddress, expiry: maxUint256 };
  expect(() =>
    createRequestLink({ ...options, permissions: ["Rename(uint256 id, string name)"] }),
  ).toThrow("permissions[0] is neither");
});

const { links } = JSON.parse(readFileSync(inCheckout("tests/fixtures/links.json"), "utf8"));
const inFragment = (change) => (link) => link.replace(/(?<=#).*/, change);
const MISHAPS = {
  "a full stop": (link) => `${link}.`,
  brackets: (link) => `(${link}).`,
  "angle brackets, as a browser escapes them": (link) => `${link}%3E`,
  "&amp;": (link) => link.replaceAll("&", "&amp;"),
  "&amp;amp;": (link) => link.replaceAll("&", "&amp;amp;"),
  "escaped values": inFragment(encodeURI),
  "an escaped fragment": inFragment(encodeURIComponent),
  "an escaped link": encodeURIComponent,
  "other escapes": (link) =>
    link.replaceAll("+", "%20").replaceAll("%28", "(").replaceAll("%29", ")"),
  "wrapped lines": (link) => link.replace(/.{70}/g, "$&\r\n"),
  "several at once": (link) => `${inFragment(encodeURI)(link).replaceAll("&", "&amp;")}).`,
};

describe.each(links)("$what", ({ parameters, link, released }) => {
  const given = new URLSearchParams(parameters);
  const permissions = given.getAll("permission").map((text) => text.slice(67) || text);
  const where = {
    chainId: Number(given.get("chain")),
    contractAddress: given.get("registry"),
    ...(given.has("rpc") && { rpc: given.get("rpc"), address: given.get("wallet") }),
  };
  const asked = given.has("key") && {
    sessionKeyAddress: given.get("key"),
    expiry: BigInt(given.get("expiry")),
    origin: given.get("origin"),
  };

  test("is written as the fixture has it, and opens whole as 0.1.0 wrote it", () => {
    expect(asked ? createRequestLink({ ...where, ...asked, permissions }) : createLink(where)).toBe(
      link,
    );
    const { request, ...rest } = parseLink(released);
    expect(rest).toEqual(where);
    expect(request ?? {}).toMatchObject(asked || {});
    expect(request?.permissions.map((one) => one.preimage ?? one.permission) ?? []).toEqual(
      permissions,
    );
  });

  test.each(Object.entries(MISHAPS))("reads the same after %s", (_, mishap) => {
    for (const form of [link, released]) expect(parseLink(mishap(form))).toEqual(parseLink(link));
  });

  test("is known to be cut short wherever it is cut, and keeps only whole fields", () => {
    for (const whole of [link, MISHAPS["&amp;"](link), MISHAPS["an escaped fragment"](link)]) {
      for (let end = whole.indexOf("#") + 1; end < whole.length; end++) {
        const cut = whole.slice(0, end);
        expect(() => parseLink(cut), cut).toThrow("This link was cut short");
        expect(where, cut).toMatchObject(salvageLink(cut));
      }
    }
    expect(() => parseLink(`${link.slice(0, link.lastIndexOf("&"))}.`)).toThrow("cut short");
  });

  test("is known to be changed, and keeps its other fields", () => {
    const changed = link.replace("registry=0x1", "registry=0xg");
    expect(() => parseLink(changed)).toThrow("This link was changed after it was made.");
    expect(salvageLink(changed)).toEqual({ ...where, contractAddress: undefined });
  });
});

test("a parameter can be added to the end of a link, but not repeated", () => {
  const link = createLink({ chain: arbitrum, contractAddress });
  expect(parseLink(`${link}&wallet=${token}.`).address).toBe(token);
  expect(() => parseLink(`${link}&chain=1`)).toThrow("chain is in the link more than once");
});

test("an origin that only looks escaped twice stays as it is", () => {
  const asked = { sessionKeyAddress, expiry: maxUint256, origin: "%41", permissions: [A] };
  const link = createRequestLink({ chain: arbitrum, contractAddress, ...asked });
  expect(parseLink(link).request.origin).toBe("%41");
});
