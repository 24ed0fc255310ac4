import { expect, test } from "vitest";
import { checkOptions } from "../../../src/runtime/define/check-values.ts";
import { refuser } from "../../../src/runtime/define/shape.ts";

test("a variable's name may hold no white space of any kind", () => {
  const check = (env) => () => checkOptions({ a: { type: "string", env } }, [], refuser("a.ts"));
  for (const env of ["A B", "A\tB", "A\n", "A=B", ""]) expect(check(env)).toThrow("must be a variable's name");
  expect(check("ACME_A")).not.toThrow();
});
