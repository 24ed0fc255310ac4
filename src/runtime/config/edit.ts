// Edits a config file's text, and leaves the rest of it as it is. jsonc-parser's own `modify` will not do: it deletes the
// comments before a removed key, and moves a line's trailing comment to an added key.

import { createScanner, type Node } from "../vendor/jsonc.ts";

export function replaceValue(text: string, node: Node, value: unknown): string {
  return splice(text, node.offset, node.offset + node.length, oneLine(value));
}

/** Adds a key at the end of the deepest existing object along `path`. */
export function addKey(text: string, root: Node | undefined, path: readonly string[], value: unknown): string {
  const newline = /\r\n?/.exec(text)?.[0] ?? "\n";
  const unit = /^[ \t]+(?=")/m.exec(text)?.[0] ?? "  ";
  if (!root)
    return `${text}${/[^\r\n]$/.test(text) ? newline : ""}{${newline}${unit}${nested(path, value, unit, unit, newline)}${newline}}${newline}`;
  const [name = "", ...rest] = path;
  const inner = root.children?.findLast(({ children }) => children?.[0]?.value === name)?.children?.[1];
  if (inner?.type === "object" && rest.length > 0) return addKey(text, inner, rest, value);

  const last = root.children?.at(-1);
  const close = root.offset + root.length - 1;
  const outer = indentAt(text, root.offset);
  const indent =
    last && /[\r\n]/.test(text.slice(root.offset, last.offset)) ? indentAt(text, last.offset) : outer + unit;
  // If a plain value has this name already, no object can have it, so the key is written with dots.
  const added = nested(inner ? [path.join(".")] : path, value, indent, unit, newline);
  const hasComma = last !== undefined && commaAfter(text, last) !== undefined;
  const end = text.slice(0, close).trimEnd().length;
  const withKey = splice(text, end, close, `${newline}${indent}${added}${hasComma ? "," : ""}${newline}${outer}`);
  return last && !hasComma ? splice(withKey, last.offset + last.length, last.offset + last.length, ",") : withKey;
}

/** Removes a key with its comma, and the objects that are left with nothing in them. Comments stay. */
export function removeKey(text: string, property: Node): string {
  const object = property.parent as Node;
  const [start, end] = [property.offset, property.offset + property.length];
  const others = text.slice(object.offset, start) + text.slice(end, object.offset + object.length);
  if (object.parent && /^\{[\s,]*\}$/.test(others)) return removeKey(text, object.parent);

  const comma = commaAfter(text, property);
  let changed = comma === undefined ? text : splice(text, comma, comma + 1, "");
  const before = /(?:\r\n?|\n)[ \t]*$/.exec(text.slice(0, start))?.[0] ?? "";
  const after = /^[ \t]*/.exec(changed.slice(end))?.[0] ?? "";
  const isAlone = /[\r\n]/.test(changed.charAt(end + after.length));
  changed = splice(changed, isAlone ? start - before.length : start, end + after.length, "");
  // Strict JSON must not be left with a trailing comma.
  const previous = comma === undefined ? object.children?.at(-2) : undefined;
  const spare = previous && commaAfter(text, previous);
  return spare ? splice(changed, spare, spare + 1, "") : changed;
}

function commaAfter(text: string, property: Node): number | undefined {
  const scanner = createScanner(text, true);
  scanner.setPosition(property.offset + property.length);
  scanner.scan();
  return text[scanner.getTokenOffset()] === "," ? scanner.getTokenOffset() : undefined;
}

function nested(
  [name, ...rest]: readonly string[],
  value: unknown,
  indent: string,
  unit: string,
  newline: string,
): string {
  const inner = indent + unit;
  const body =
    rest.length === 0
      ? oneLine(value)
      : `{${newline}${inner}${nested(rest, value, inner, unit, newline)}${newline}${indent}}`;
  return `${JSON.stringify(name)}: ${body}`;
}

function oneLine(value: unknown): string {
  return JSON.stringify(value, null, 1).replace(/\n */g, (space, at: number, all: string) =>
    all[at - 1] === "[" || all[at + space.length] === "]" ? "" : " ",
  );
}

function indentAt(text: string, offset: number): string {
  const start = Math.max(text.lastIndexOf("\n", offset), text.lastIndexOf("\r", offset)) + 1;
  return /^[ \t]*/.exec(text.slice(start))?.[0] ?? "";
}

function splice(text: string, start: number, end: number, replacement: string): string {
  return text.slice(0, start) + replacement + text.slice(end);
}
