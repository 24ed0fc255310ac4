import { expect, test } from "vitest";
import { loadMeasure, wrap } from "../../../../src/runtime/program/help/wrap.ts";

test("wrapping counts terminal cells, and splits neither a word nor an emoji", async () => {
  const measure = await loadMeasure();
  expect(wrap("世界世界世界 and more", 8, measure)).toEqual(["世界世界", "世界 and", "more"]);
  expect(wrap("✅👩‍👩‍👧🇫🇷 cafe\u0301s ok", 5, measure)).toEqual(["✅👩‍👩‍👧", "🇫🇷", "cafe\u0301s", "ok"]);
});
