import fc from "fast-check";
import { test } from "vitest";
import { meetsMinimum } from "../../../../src/runtime/boot/stages/runtime-guard.ts";
import { satisfies } from "../../../../src/runtime/vendor/semver.ts";

test("the runtime guard's shortcut agrees with semver", () => {
  const parts = (minLength) => fc.array(fc.nat(21), { minLength, maxLength: 3 }).map((numbers) => numbers.join("."));
  const agrees = fc.property(
    parts(3),
    parts(1),
    (version, least) => meetsMinimum(version, `>=${least}`) === satisfies(version, `>=${least}`),
  );
  fc.assert(agrees, { seed: 4, numRuns: 2000 });
});
