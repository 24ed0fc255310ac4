import fc from "fast-check";
import { expect, test } from "vitest";
import { findMismatch } from "../../../../src/tool/toolchain/verify/noise.ts";

test.for([
  ["a random name", ["in /tmp/aB3/x", "in /tmp/9kQ/x"], "in /tmp/zzz/x"],
  ["a clock", ["at 12:00:01.5 done", "at 12:00:04.1 done"], "at 12:00:02.9 done"],
  ["a duration that the source rounds alike", ["2 passing (3ms)", "2 passing (3ms)"], "2 passing (11ms)"],
  ["a timer that passes a second", ["2 passing (564ms)", "2 passing (580ms)"], "2 passing (1s)"],
  ["a timer in whole seconds", ["added 3 in 2s", "added 3 in 2s"], "added 3 in 1m 4s"],
  ["a timer with no word before it", ["built 1s", "built 1s"], "built 870 ms"],
  ["a timer that passes a minute", ["built 59.1s", "built 59.1s"], "built 1m"],
  ["a timer among moving lines", ["a (9ms)\nb (9ms)", "b (9ms)\na (9ms)"], "a (1s)\nb (9ms)"],
  ["noise of any length", ['id "a/b+" ok', 'id "c" ok'], 'id "d/e/f" ok'],
  ["lines in any order", ["a\nb\nc", "b\na\nc"], "c\nb\na"],
  ["numbered lines in any order", ["ok 1 a\nok 2 b", "ok 1 b\nok 2 a"], "ok 1 b\nok 2 a\n".trim()],
  ["a line that comes and goes", ["go\nwait\nend", "go\nend"], "go\nwait\nwait\nend"],
])("%s is no difference", ([, samples, text]) => {
  expect(findMismatch(samples, text)).toBeUndefined();
});

test.for([
  ["a word beside noise", ["in /tmp/aB3/x", "in /tmp/9kQ/x"], "in /tmp/zzz/y", 1],
  ["a count beside a duration", ["2 passing (3ms)", "2 passing (4ms)"], "1 passing (3ms)", 1],
  ["a line with the shape of a noisy one", ["81\nA", "17\nA"], "55\nB", 2],
  ["a line after noise", ["took 81", "took 17"], "took 55\nmore", 2],
  ["a missing last line", ["a\nb", "a\nb"], "a", 2],
  ["a missing line break", ["a\n", "a\n"], "a", 2],
  ["another order where the source has one", ["a\nb", "a\nb"], "b\na", 1],
  ["a changed line among moving ones", ["a 1\nb 2", "b 2\na 1"], "a 1\nb 3", 2],
  ["a new line among moving ones", ["a\nb", "b\na"], "a\nb\nc", 3],
  ["a setting in seconds", ["timeout 5s", "timeout 5s"], "timeout 9s", 1],
  ["a setting beside a timer", ["timeout 5s 12ms", "timeout 5s 12ms"], "timeout 9s 1s", 1],
  ["a word in a timer's place", ["2 passing (564ms)", "2 passing (564ms)"], "2 passing (never)", 1],
])("%s is a difference", ([, samples, text, line]) => {
  expect(findMismatch(samples, text)?.line).toBe(line);
});

test("where the source has no noise, any other text is a difference", () => {
  const text = fc.string({ unit: fc.constantFrom("a", "b", "1", " ", "\n", ".", '"') });
  const property = fc.property(text, text, (source, other) => {
    expect(findMismatch([source, source], other) === undefined).toBe(source === other);
  });
  fc.assert(property, { seed: 23, numRuns: 2000 });
});
