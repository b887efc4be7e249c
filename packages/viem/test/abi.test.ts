import { readFileSync } from "node:fs";
import { getAbiItem, toEventSelector } from "viem";
import { expect, test } from "vitest";
import {
  sessionKeyRegistryAbi as abi,
  sessionKeyRegistryDeployedAbi,
  sessionKeyRegistryDocumentedAbi,
} from "../src/index.js";
import { inCheckout } from "./support/paths.js";

const json = (file) => JSON.parse(readFileSync(inCheckout(file), "utf8"));

test.each([
  ["ISessionKeyRegistry", abi],
  ["SessionKeyRegistry", sessionKeyRegistryDeployedAbi],
  ["SessionKeyRegistryDocumented", sessionKeyRegistryDocumentedAbi],
])("the typed ABI equals abi/%s.json (npm run abi --workspace packages/viem)", (file, typed) => {
  expect(typed).toEqual(json(`abi/${file}.json`));
});

test("looking the event up by name finds the deployed form", () => {
  const selector = (abi) => toEventSelector(getAbiItem({ abi, name: "AuthorizationsUpdated" }));
  expect(selector(abi)).toBe(selector(json("tests/fixtures/deployed-abi.json")));
});
