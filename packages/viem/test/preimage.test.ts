import { encodePacked, keccak256, toHex } from "viem";
import { expect, test } from "vitest";
import { describePermission, readPreimage, toPermission } from "../src/index.js";

const service = "0xfB6916095ca1df60bB79Ce92cE3Ea74c37c5d359";
const type = "SetNote(address wallet,string note)";
const typeHash = keccak256(toHex(type));
const bound = keccak256(encodePacked(["address", "bytes32"], [service, typeHash]));
const transfer = keccak256(encodePacked(["address", "bytes4"], [service, "0xa9059cbb"]));

test("a type string is a message in any service", () => {
  expect(describePermission(type)).toEqual({
    kind: "message",
    permission: typeHash,
    preimage: type,
    name: "SetNote",
  });
});

test.each([
  `${type}@${service}`,
  `\uFEFF SetNote( address  wallet, string note )\r\n @ ${service.toUpperCase()}\r\n`,
  `${type}@${service.slice(2).toLowerCase()}`,
])("%j is a message in one service", (text) => {
  expect(describePermission(text)).toEqual({
    kind: "serviceMessage",
    permission: bound,
    preimage: `${type}@${service}`,
    name: "SetNote",
    service,
    typeHash,
  });
});

test("a function comes with its selector, and without the names of its parameters", () => {
  const name = "transfer(address,uint256)";
  expect(describePermission(`${service}:transfer(address to, uint)`)).toEqual({
    kind: "function",
    permission: transfer,
    preimage: `${service}:${name}`,
    name,
    target: service,
    selector: "0xa9059cbb",
  });
});

test("a hash may stand for the type, the function or the whole", () => {
  expect(toPermission(`${typeHash}@${service}`)).toBe(bound);
  expect(toPermission(`${service}:0xA9059CBB`)).toBe(transfer);
  expect(toPermission(` ${bound.slice(2).toUpperCase()}\n`)).toBe(bound);
});

test("referenced structs are put in the order that wallets hash", () => {
  const { preimage } = describePermission(
    "Mail(To[] to, From from) To(bytes32 id) From(Mail last)",
  );
  expect(preimage).toBe("Mail(To[] to,From from)From(Mail last)To(bytes32 id)");
});

test.each([
  ["transfer(address to)", "permission must be a hash, or have a form"],
  ["Vote(uint256)", "permission must be a hash, or have a form"],
  ["AddPieces", "permission must be a hash, or have a form"],
  ["Vote(uint id)", "permission has uint, which is no EIP-712 type"],
  ["Vote(bytes33 id)", "has bytes33"],
  ["Vote(bool yes)Vote(bool no)", "defines a struct twice"],
  ["Cid(bytes data)Add(Cid cid)", "the message's type comes first"],
  [`${type}@0x1234`, "permission's service must have 40 hex digits"],
  [`${type}@${service.replace("B", "b")}`, "permission's service has a bad checksum"],
  [`${service.slice(0, -1)}:vote()`, "permission's target must have 40 hex digits"],
  [`${service}:vote(adress)`, "permission's function is not a function signature"],
  [`Vote(${"bool a,".repeat(2000)}bool b)`, "is over 8192 characters"],
])("bad permission %# is refused", (text, message) => {
  expect(() => toPermission(text)).toThrow(message);
});

test("readPreimage takes a type only as it is hashed", () => {
  expect(readPreimage(`${type}@${service}`)?.permission).toBe(bound);
  expect(readPreimage(`SetNote(address wallet, string note)@${service}`)).toBeUndefined();
  expect(readPreimage("Harmless(read only, \u202Ehonestly)")).toBeUndefined();
});
