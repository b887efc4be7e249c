import { keccak256, maxUint256, toHex } from "viem";
import { arbitrum } from "viem/chains";
import { expect, test } from "vitest";
import {
  createLink,
  createPermission,
  createRequestLink,
  FWSSAddPiecesPermission,
  parseLink,
} from "../src/index.js";
import { A, B, newAddress } from "./support/node.js";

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
  expect(createLink({ chain: arbitrum, contractAddress })).toBe(`http://127.0.0.1:8540/#${base}`);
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
  [asking, "permission is missing"],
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
