import fc from "fast-check";
import { getNodeValue, parse } from "jsonc-parser";
import { expect, test } from "vitest";
import { parseText } from "../../../src/runtime/config/document.ts";
import { addKey, removeKey } from "../../../src/runtime/config/edit.ts";

test("adding or removing a key changes nothing else, and keeps every comment", () => {
  const gap = fc.constantFrom("", " ", "\n  ", "\r\n\t", " /* c, } */ ", " // c, }\n");
  const member = (name) =>
    fc
      .tuple(gap, gap, fc.constantFrom("1", '"}"', '{ "x": 1 }', "{}"), gap)
      .map(([a, b, value, c]) => `${a}"${name}":${b.replace(/.*c.*/s, "")}${value}${c}`);
  const file = fc
    .tuple(
      fc.subarray(["a", "b", "c"]).chain((names) => fc.tuple(...names.map(member))),
      fc.boolean(),
      gap,
    )
    .map(([members, hasComma, end]) => `{${members.join(",")}${hasComma && members.length > 0 ? "," : ""}${end}}`);
  const read = (source) => JSON.parse(JSON.stringify(getNodeValue(parseText(source, "file"))));
  const comments = (source) => source.split("c, }").length;
  const holds = fc.property(file, (source) => {
    const [before, root] = [parse(source), parseText(source, "file")];
    const added = addKey(source, root, ["new", "key"], ["v"]);
    expect([read(added), comments(added)]).toEqual([{ ...before, new: { key: ["v"] } }, comments(source)]);
    for (const property of root.children) {
      const { [property.children[0].value]: _gone, ...rest } = before;
      const removed = removeKey(source, property);
      expect([read(removed), comments(removed)]).toEqual([rest, comments(source)]);
    }
  });
  fc.assert(holds, { seed: 4, numRuns: 1000 });
});
