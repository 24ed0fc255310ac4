// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are lines of dotenv files.
import fc from "fast-check";
import { expect, test } from "vitest";
import { parseDotenv } from "../../../src/runtime/dotenv/parse.ts";

const parse = (text) => Object.fromEntries(parseDotenv(Buffer.from(text)));

test.for([
  ["A=plain # note", "plain"],
  ["A= # note", ""],
  ["A='pa#ss' # it's ${B}", "pa#ss"],
  ['A="pa#ss"#note', "pa#ss"],
  ["A='${B}/x'", "${B}/x"],
  ["A=a$c", "a$c"],
  ["A=5$", "5$"],
  ["A='say \"hi\"'", 'say "hi"'],
  ['A="two\\nlines"', "two\nlines"],
  ['A="C:\\temp"', "C:\\temp"],
  ["A=C:\\new\\\\x", "C:\\new\\\\x"],
  ['A="x\nA=y#z"', "x\nA=y#z"],
  ['A=""', ""],
  ["A=pa#ss\nA=later", "later"],
])("%j has one meaning", ([text, value]) => {
  expect(parse(text).A).toEqual({ value });
});

test.for([
  ["A=s3cr3t#ss", "A='…#…'"],
  ["A=#s3cr3t", "space before the #"],
  ["export A = s3cr3t x#y # note", "space before the #"],
  ["A=${B}/s3cr3t", "A='…$…'"],
  ['A="$HOME/s3cr3t"', "not expanded"],
  ["A=$b/s3cr3t", "not expanded"],
  ["A=$(cat s3cr3t)", "not expanded"],
  ["A=s3cr3t\\$", "not expanded"],
  ['A="s3cr3t \\"x\\""', "quotes of another kind"],
  ["A='s3cr3t\\'s'", "quotes of another kind"],
  ['A="s3cr3t', "is not closed"],
  ["A=“s3cr3t”", "curly quotes"],
  ['A="C:\\new\\s3cr3t"', "may start an escape"],
  ['A="\\\\server\\s3cr3t"', "may start an escape"],
  ['A="s3cr3t\\tx"', "may start an escape"],
])("%j has two, and its message shows no value", ([text, advice]) => {
  const { A } = parse(`b=1\r\nM="x\nA=y"\n${text}\nZ=1`);
  expect(A).toEqual({ problem: expect.stringContaining(advice), line: 4 });
  expect(A.problem).not.toContain("s3cr3t");
});

test("bytes that are not text cost only their own lines", () => {
  const bytes = Buffer.concat([
    Buffer.from("# caf\xe9\nA=has\xb3o\nB=1 # \xe9\n", "latin1"),
    Buffer.from("C=2\r\nD=3\r\n", "utf16le"),
  ]);
  const notText = (line) => ({ problem: expect.stringContaining("not UTF-8"), line });
  expect(parse(bytes)).toEqual({ A: notText(2), B: { value: "1" }, C: notText(4), D: notText(5) });
});

test("a value in single quotes is always as it is written", () => {
  const text = fc.string({ unit: fc.constantFrom(...'a#$\\"{}() =é`') }).filter((each) => !each.endsWith("\\"));
  const isKept = fc.property(text, (value) => void expect(parse(`A='${value}'`).A).toEqual({ value }));
  fc.assert(isKept, { seed: 1, numRuns: 500 });
});

test("a file of over 5,000 variables is refused", () => {
  const file = (count) => Array.from({ length: count }, (_, id) => `V${id}=1\n`).join("");
  expect(Object.keys(parse(file(5000)))).toHaveLength(5000);
  expect(() => parse(file(5001))).toThrow("over 5000 variables");
});
