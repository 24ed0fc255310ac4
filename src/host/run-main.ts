import { path } from "./builtin.ts";
import { isBinary, isBun } from "./launch.ts";
import { adoptNodeManners } from "./node-manners.ts";
import { dropLauncherVariables } from "./variables.ts";

/**
 * Runs a script as `node <script> <words>` would. Inside a binary `process.execPath` is the binary itself, so when the
 * program forks or spawns one of its own scripts with it, that script is run instead.
 */
export function runMain(root: string, bin: string, words: readonly string[]): void {
  dropLauncherVariables();
  const at = words.findIndex((word) => !word.startsWith("-"));
  const named = words[at] ?? "";
  const isForked = process.send !== undefined && /\.[cm]?js$/.test(named) && path().isAbsolute(named);
  const isOwnScript = isBinary && (isForked || (path().isAbsolute(named) && isInside(root, named)));
  const script = isOwnScript ? named : path().join(root, bin);
  process.argv.splice(0, process.argv.length, process.execPath, script, ...(isOwnScript ? words.slice(at + 1) : words));
  // Set by the loader of a Node binary, whose module hooks have done their work by now.
  (Reflect.get(globalThis, Symbol.for("bootline.hooks")) as { deregister(): void } | undefined)?.deregister();
  if (isBun) Reflect.set(Bun, "main", script);
  if (isBun) adoptNodeManners();
  process.getBuiltinModule("node:module").runMain(script);
}

function isInside(folder: string, file: string): boolean {
  const relative = path().relative(folder, file);
  return !relative.startsWith("..") && !path().isAbsolute(relative);
}
