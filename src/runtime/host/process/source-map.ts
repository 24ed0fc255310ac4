import type { SourceMap } from "node:module";
import { attempt } from "../../errors.ts";
import { build } from "./build-info.ts";
import { fs, modules, path } from "./node-builtins.ts";
import { isBun } from "./runtime.ts";

const FRAME = /(?:file:\/\/|(?<=\(|at )(?:\/|[A-Za-z]:\\))[^\n]*?([^/\\\n]+\.js):(\d+):(\d+)/g;

/** Undefined for a file that is not one of the app's chunks. */
const maps = new Map<string, SourceMap | undefined>();

/**
 * Points a stack's frames into the source files. A Bun binary does that by itself. For the other builds it is done
 * here, one chunk at a time, because Node's own support reads every map at start-up.
 */
export function mapStack(stack: string): string {
  if (!build || build.backend === "bun") return stack;
  return stack.replace(FRAME, (frame, chunk, line, column) => {
    const found = mapOf(chunk)?.findEntry(line - 1, column - 1);
    if (!found || !("originalSource" in found)) return frame;
    return `${found.originalSource}:${found.originalLine + 1}:${found.originalColumn + 1}`;
  });
}

/** Makes every `error.stack` name source files. V8 asks for the text only when something reads it. */
export function mapEveryStack(): void {
  const format = Error.prepareStackTrace;
  if (build && !isBun && format) Error.prepareStackTrace = (error, frames) => mapStack(format(error, frames));
}

function mapOf(chunk: string): SourceMap | undefined {
  if (!maps.has(chunk)) {
    // The entry is set first, since a failure below would map its own stack.
    maps.set(chunk, undefined);
    // A file that is not a chunk has no map.
    attempt(() => maps.set(chunk, new (modules().SourceMap)(JSON.parse(readMap(`${chunk}.map`)))));
  }
  return maps.get(chunk);
}

function readMap(name: string): string {
  if (build?.backend === "node") return process.getBuiltinModule("node:sea").getAsset(name, "utf8");
  return fs().readFileSync(path().join(build?.folder ?? "", name), "utf8");
}
