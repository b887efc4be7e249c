import { expect, test } from "vitest";
import { printable } from "../src/index.js";

test("every character that takes no ink is replaced between Latin letters", () => {
  const kept = [];
  for (let point = 0; point <= 0xe0fff; point++) {
    const text = `a${String.fromCodePoint(point)}b`;
    const isInvisible = /[\p{Default_Ignorable_Code_Point}\p{Cc}\p{Cf}\p{Z}]/u.test(text);
    if (isInvisible && printable(text) !== "a\uFFFDb") kept.push(point);
  }
  expect(kept).toEqual([0x20]);
});

test.each([
  "हिन्दी ऐप",
  "क्\u200Dष",
  "ภาษาไทย",
  "می\u200Cخواهم",
  "❤\uFE0F",
  "👩🏽\u200D💻",
  "e\u0301",
])("%s is kept", (text) => {
  expect(printable(text)).toBe(text);
});

test.each([
  ["क्\u200D\u200Dष", "क्\u200D\uFFFDष"],
  ["e\u0301\u200D", "e\u0301\uFFFD"],
  ["❤\uFE0F\uFE0F", "❤\uFE0F\uFFFD"],
])("a joiner or a selector that changes nothing is replaced (%#)", (text, shown) => {
  expect(printable(text)).toBe(shown);
});
