import fc from "fast-check";
import { expect, test } from "vitest";
import { findMismatch } from "../../../../src/tool/toolchain/verify/noise.ts";

test.for([
  ["a random name", ["in /tmp/aB3/x", "in /tmp/9kQ/x"], "in /tmp/zzz/x"],
  ["a clock", ["at 12:00:01.5 done", "at 12:00:04.1 done"], "at 12:00:02.9 done"],
  ["a timer that passes a second", ["2 passing (564ms)", "2 passing (580ms)"], "2 passing (1s)"],
  ["a timer that passes a minute", ["added 3 in 2s", "added 3 in 870 ms"], "added 3 in 1m 4s"],
  ["a coloured timer", ["\x1b[32m5ms\x1b[0m", "\x1b[32m7ms\x1b[0m"], "\x1b[32m1.2s\x1b[0m"],
  ["a timer among moving lines", ["a (9ms)\nb (8ms)", "b (7ms)\na (6ms)"], "a (1s)\nb (9ms)"],
  ["a table that is padded to its noise", ["│  5ms │\n└──────┘", "│ 1.25s │\n└───────┘"], "│ 1s │\n└────┘"],
  ["noise of any length", ['id "a/b+" ok', 'id "c" ok'], 'id "d/e/f" ok'],
  ["noise of any characters", ["key: a!b 7", "key: c#d% 7", "key: *e 7"], "key: f&g(h 7"],
  ["lines in any order", ["a\nb\nc", "b\nc\na"], "c\nb\na"],
  ["numbered lines in any order", ["ok 1 a\nok 2 b\nok 3 c", "ok 1 b\nok 2 c\nok 3 a"], "ok 1 c\nok 2 a\nok 3 b"],
  ["a line that comes and goes", ["go\nwait\nend", "go\nend"], "go\nwait\nwait\nend"],
])("%s is no difference", ([, samples, text]) => {
  expect(findMismatch(samples, text)).toBeUndefined();
});

test.for([
  ["a word beside noise", ["in /tmp/aB3/x", "in /tmp/9kQ/x"], "in /tmp/zzz/y", 1],
  ["a count beside a duration", ["2 passing (3ms)", "2 passing (4ms)"], "1 passing (3ms)", 1],
  ["a count between two ids", ["a=x/1&n=12&b=y+2", "a=z3&n=12&b=w/4/"], "a=q5&n=13&b=r6", 1],
  ["a time that never varied", ["a{transition:0.3s}", "a{transition:0.3s}"], "a{transition:9.9s}", 1],
  ["a colour beside a timer", ["\x1b[32m5ms", "\x1b[32m7ms"], "\x1b[31m5ms", 1],
  ["a line with the shape of a noisy one", ["81\n5", "17\n5"], "55\n6", 2],
  ["a line after noise", ["took 81", "took 17"], "took 55\nmore", 2],
  ["a missing last line", ["a\nb", "a\nb"], "a", 2],
  ["a missing line break", ["a\n", "a\n"], "a", 2],
  ["another order where the source has one", ["a\nb", "a\nb"], "b\na", 1],
  ["a line that leaves its moving neighbours", ["a\nb\nend", "b\na\nend"], "a\nend\nb", 3],
  ["a changed line among moving ones", ["a 1\nb 2", "b 2\na 1"], "a 1\nb 3", 2],
  ["values that change places among moving lines", ["1: 5\n2: 6", "2: 6\n1: 5"], "1: 6\n2: 5", 1],
  ["a new line among moving ones", ["a\nb", "b\na"], "a\nb\nc", 3],
  ["a count on a line that sometimes has a time", ["ok 1\nok 2", "ok 1\nok 2 (50ms)"], "ok 1\nok 3", 2],
  ["a count beside noise of any characters", ["key: a!b 7", "key: c#d% 7", "key: *e 7"], "key: f&g(h 8", 1],
  ["a word in a timer's place", ["2 passing (564ms)", "2 passing (570ms)"], "2 passing (never)", 1],
  ["no value in an id's place", ["id a81f", "id 77c0"], "id undefined", 1],
])("%s is a difference", ([, samples, text, line]) => {
  const { expected, actual } = findMismatch(samples, text) ?? {};
  expect((expected ?? actual)?.index + 1).toBe(line);
});

test("where the source has no noise, any other text is a difference", () => {
  const text = fc.string({ unit: fc.constantFrom("a", "b", "1", " ", "\n", ".", '"', "s", "\t") });
  const property = fc.property(text, text, fc.nat(), (source, inserted, at) => {
    const other = source.slice(0, at % 9) + inserted.slice(0, 2) + source.slice((at % 9) + (at % 2));
    expect(findMismatch([source, source], other) === undefined).toBe(source === other);
  });
  fc.assert(property, { seed: 23, numRuns: 3000 });
});
