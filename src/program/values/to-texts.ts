import { isRecord } from "../../define/shape.ts";
import type { ValueType } from "../../define/values.ts";

/** A value as the texts that a command line would give for it. Undefined if it has a shape that no flag could give. */
export function toTexts(value: unknown, type: ValueType, isMany: boolean): string[] | undefined {
  const isPairs = type === "map" && isRecord(value) && !Object.keys(value).some((key) => key.includes("="));
  const items = isPairs ? Object.values(value) : isMany ? [value].flat() : [value];
  if (items.some((item) => typeof item === "object")) return undefined;
  return isPairs ? Object.entries(value).map((pair) => pair.join("=")) : items.map(String);
}
