import dotenv from "dotenv";
import fc from "fast-check";
import { expect, test } from "vitest";
import * as bundled from "../../dist/vendor/dotenv.js";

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
