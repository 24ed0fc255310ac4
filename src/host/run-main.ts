import { path } from "./builtin.ts";
import { isBinary, isBun } from "./launch.ts";
import { adoptNodeManners } from "./node-manners.ts";
import { dropLauncherVariables } from "./variables.ts";

interface NodeCall {
  /** The modules of `--require` and `--import`. */
  readonly preloads: readonly string[];
  readonly script: string;
  readonly words: readonly string[];
}

/** Runs a package's bin as `node <bin> <words>` would. */
export async function runMain(root: string, bin: string, words: readonly string[]): Promise<void> {
  dropLauncherVariables();
  const call = (isBinary && readNodeCall(root, words)) || { preloads: [], script: path().join(root, bin), words };
  process.argv.splice(0, process.argv.length, process.execPath, call.script, ...call.words);
  // Set by the loader of a Node binary, whose module hooks have done their work by now.
  (Reflect.get(globalThis, Symbol.for("bootline.hooks")) as { deregister(): void } | undefined)?.deregister();
  if (isBun) {
    Reflect.set(Bun, "main", call.script);
    adoptNodeManners();
  }
  for (const file of call.preloads) await import(process.getBuiltinModule("node:url").pathToFileURL(file).href);
  // From a fresh turn of the event loop, so that what the program throws is its own uncaught exception.
  setImmediate(() => process.getBuiltinModule("node:module").runMain(call.script));
}

/**
 * Inside a binary, `process.execPath` is the binary itself. A program that starts it to run a script is recognised by
 * the channel of a fork, or by naming one of its own unpacked files, as no user would.
 */
function readNodeCall(root: string, words: readonly string[]): NodeCall | undefined {
  const preloads: string[] = [];
  let at = 0;
  for (; words[at]?.startsWith("-"); at++) {
    const [, flag, attached] = /^(-r|--require|--import)(?:=(.*))?$/.exec(words[at] ?? "") ?? [];
    const value = flag && (attached ?? words[++at]);
    if (value)
      preloads.push(value.startsWith("file://") ? process.getBuiltinModule("node:url").fileURLToPath(value) : value);
  }
  const script = words[at];
  if (script === undefined) return undefined;
  const isForked = process.send !== undefined && /\.[cm]?js$/.test(script) && path().isAbsolute(script);
  if (!isForked && ![script, ...preloads].some((file) => isInside(root, file))) return undefined;
  return { preloads, script: path().resolve(script), words: words.slice(at + 1) };
}

function isInside(folder: string, file: string): boolean {
  const relative = path().relative(folder, file);
  return path().isAbsolute(file) && !relative.startsWith("..") && !path().isAbsolute(relative);
}
