import dotenv from "dotenv";
import fc from "fast-check";
import { expect, test } from "vitest";
import { parseDotenvFast } from "../../../src/dotenv/fast-parse.ts";
import { joined, mostly, oneOf } from "../../support/arbitraries.js";

test("a plain dotenv file reads as dotenv reads it", () => {
  const name = mostly(
    oneOf("A", "b.c-1", "export B", "export"),
    "",
    " A",
    "A ",
    "A:",
    "é",
    "A!",
    "export ",
    "export  A",
    "\ud800",
    "__proto__",
  );
  const piece = mostly(
    oneOf("x", " ", "=", "$X", "é", ": "),
    '"',
    "'",
    "`",
    "#",
    "\\n",
    "\\",
    "\t",
    "\u00a0",
    "\ufeff",
    "\u2028",
    "\r",
    "\n",
  );
  const text = fc.array(piece, { maxLength: 3 }).map((pieces) => pieces.join(""));
  const value = fc.tuple(oneOf("", "", "", '"', "'", "`"), text).map(([quote, inner]) => quote + inner + quote);
  const line = fc.oneof(
    { arbitrary: joined(name, oneOf("=", "= "), value, mostly(oneOf(""), " ", " # a", "x")), weight: 5 },
    joined(oneOf("#"), text),
    text,
  );
  const file = fc.tuple(fc.array(line, { maxLength: 4 }), oneOf("\n", "\r\n")).map(([lines, end]) => lines.join(end));
  let taken = 0;
  const agree = fc.property(file, (source) => {
    const values = parseDotenvFast(source);
    if (!values) return;
    taken++;
    expect(Object.entries(values)).toEqual(Object.entries(dotenv.parse(source)));
  });
  fc.assert(agree, { seed: 4, numRuns: 10_000 });
  expect(taken).toBeGreaterThan(3000);
});
