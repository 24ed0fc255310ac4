import fc from "fast-check";
import { expect, test } from "vitest";
import { canonicalWindowsPath } from "../../src/runtime/host/process/runtime.ts";
import { escapeRegExp } from "../../src/runtime/text/escape.ts";
import { matchesGlob } from "../../src/runtime/text/glob.ts";

test("escaped text, and a glob without wildcards, match only that text", () => {
  const matchesItself = fc.property(fc.string(), (text) => {
    const glob = text.replace(/[^\w.,=~# -]/g, "");
    expect(new RegExp(`^${escapeRegExp(text)}$`).test(text)).toBe(true);
    expect([matchesGlob(glob, glob), matchesGlob(`${glob}x`, glob)]).toEqual([true, false]);
  });
  fc.assert(matchesItself, { seed: 1, numRuns: 500 });
});

test("the spellings of a Windows path are one", () => {
  const spellings = ["C:\\Tools\\Acme.exe", '"c:/tools/acme.EXE"', "\\\\?\\C:\\Tools\\Acme.exe"];
  expect(new Set(spellings.map(canonicalWindowsPath))).toEqual(new Set(["c:\\tools\\acme.exe"]));
  expect(canonicalWindowsPath("\\\\?\\UNC\\Server\\share")).toBe("\\\\server\\share");
});
