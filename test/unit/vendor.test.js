// The bundles in dist/vendor are cut down from the real packages. These fail if an upgrade makes the two differ.
import { Command } from "commander";
import dotenv from "dotenv";
import fc from "fast-check";
import { expect, test } from "vitest";
import * as slim from "../../dist/vendor/commander.js";
import * as bundled from "../../dist/vendor/dotenv.js";
import { scanFlags } from "../../src/program/flags.ts";
import { splitArgv } from "../../src/program/parse.ts";

const OPTIONS = [
  { name: "count", flag: "count", short: "c", type: "integer" },
  { name: "name", flag: "name", type: "string" },
  { name: "loud", flag: "loud", short: "l", type: "boolean" },
];
const WORDS = [
  "--count",
  "-c",
  "-c3",
  "--name=",
  "--name=a=b",
  "--name",
  "--loud",
  "--no-loud",
  "--loud=1",
  "-lc",
  "-ll",
  "-lx",
  "--",
  "-",
  "-5",
  "-1e3",
  "--=x",
  "--other",
  "x",
  "",
];

function wholeCommander(words) {
  const seen = [];
  const command = new Command().exitOverride().configureOutput({ outputError() {} });
  command.option("-c, --count <n>").option("--name <s>").option("-l, --loud").option("--no-loud");
  for (const [event, name, fixed] of [
    ["count", "count"],
    ["name", "name"],
    ["loud", "loud", "true"],
    ["no-loud", "loud", "false"],
  ]) {
    command.on(`option:${event}`, (value) => seen.push([name, fixed ?? value]));
  }
  try {
    const { operands, unknown } = command.parseOptions(words);
    // Commander takes a flag for the value of the option before it, and bootline refuses that.
    const isSwallowed = seen.some(([, value]) => /^(--(count|name|loud|no-loud)|-[cl][3cl]?$)/.test(value));
    return unknown.length > 0 || isSwallowed ? "refused" : { operands, seen };
  } catch {
    return "refused";
  }
}

/** The first option is the command's own, and the others are global. */
const split = (words, options, onOption) =>
  splitArgv(words, { own: options.slice(0, 1), all: () => options }, "acme", onOption, slim.Command);

function cutCommander(words) {
  const seen = [];
  try {
    return {
      operands: split(words, OPTIONS, (option, value) => seen.push([option.name, value])),
      seen,
    };
  } catch (error) {
    if (error.exitCode !== 2) throw error;
    return "refused";
  }
}

test("the cut parser, the whole of Commander and the scan for built-in flags read words alike", () => {
  const agree = fc.property(fc.array(fc.constantFrom(...WORDS), { maxLength: 5 }), (words) => {
    const expected = wholeCommander(words);
    expect(cutCommander(words)).toEqual(expected);
    if (expected !== "refused")
      expect(scanFlags(words, OPTIONS).uses.map(({ option }) => option.name)).toEqual(
        expected.seen.map(([name]) => name),
      );
  });
  fc.assert(agree, { seed: 2, numRuns: 3000 });
});

test("the parser and the scan read counts, aliases and implied values alike", () => {
  const options = [
    { name: "level", flag: "level", short: "v", type: "count" },
    { name: "paint", flag: "paint", short: "p", type: "string", implied: "always", aliases: ["tint"] },
    { name: "name", flag: "name", short: "n", type: "string", aliases: ["title"] },
    { name: "yes", flag: "yes", type: "boolean", aliases: ["force"] },
  ];
  const word = fc.constantFrom(
    ..."-v -vvp -pv -p=x -vp= -pn -n=x -vn= --tint --tint=a=b --title --no-force --force=1 --level=2 -- x".split(" "),
  );
  const agree = fc.property(fc.array(word, { maxLength: 5 }), (words) => {
    const seen = [];
    try {
      split(words, options, (option, value) => seen.push([option.name, option.type === "string" && value]));
    } catch (error) {
      return void expect(error.exitCode).toBe(2);
    }
    expect(
      scanFlags(words, options).uses.map(({ option, value }) => [
        option.name,
        option.type === "string" && (value ?? option.implied),
      ]),
    ).toEqual(seen);
  });
  fc.assert(agree, { seed: 2, numRuns: 2000 });
});

test("the bundled fast dotenv parser reads what the default one does", () => {
  const piece = fc.constantFrom(
    "A",
    "b.c",
    "=",
    " = ",
    ": ",
    "export ",
    '"',
    "'",
    "`",
    "\\n",
    "\\",
    "#",
    " ",
    "\n",
    "\r\n",
    "é",
    "$X",
  );
  const text = fc.array(piece, { maxLength: 14 }).map((pieces) => `KEY=${pieces.join("")}`);
  fc.assert(
    fc.property(
      text,
      (source) => void expect(bundled.dotenv().parse(source, { fast: true })).toEqual(dotenv.parse(source)),
    ),
    { seed: 3, numRuns: 5000 },
  );
});
