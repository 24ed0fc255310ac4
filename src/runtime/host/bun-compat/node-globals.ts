import { consoles, fs } from "../process/node-builtins.ts";
import { isBun, isWindows } from "../process/runtime.ts";

type Call = (...args: unknown[]) => unknown;
type Entry = string | Buffer | { readonly name: string | Buffer; readonly parentPath: string };

/** Bun has these globals of a browser's worker, and libraries take them as a sign that they run in a browser. */
const WEB_GLOBALS =
  "self postMessage onmessage onerror addEventListener removeEventListener dispatchEvent Worker reportError alert confirm prompt".split(
    " ",
  );

/** Removes the global `postMessage`, which a forked child would mistake for its channel to the parent. */
export function hideWorkerMessaging(): void {
  if (isBun && Bun.isMainThread) Reflect.deleteProperty(globalThis, "postMessage");
}

/** Makes Bun behave as Node does where a program written for Node would print something else. */
export function applyNodeCompat(): void {
  useNodeConsole();
  // A worker keeps the globals, since its parentPort is built on them.
  if (Bun.isMainThread) for (const name of WEB_GLOBALS) Reflect.deleteProperty(globalThis, name);
  if (!isWindows) sortFolderListings();
}

// Bun's own console quotes, indents and colours values differently. Its Console class follows Node.
function useNodeConsole(): void {
  const { Console } = consoles();
  const target = console as unknown as Record<string, Call>;
  let inner: Record<string, Call> | undefined;
  for (const method of Object.keys(Console.prototype)) {
    target[method] = (...args) => {
      inner ??= new Console(process.stdout, process.stderr) as unknown as Record<string, Call>;
      return inner[method]?.(...args);
    };
  }
}

// Node sorts a folder's names by their bytes, and Bun leaves them in the file system's order.
function sortFolderListings(): void {
  const module = fs() as unknown as { readdir: Call; readdirSync: Call; promises: { readdir: Call } };
  const { readdir, readdirSync } = module;
  const promised = module.promises.readdir;
  module.readdirSync = (...args) => sorted(readdirSync(...args));
  module.promises.readdir = async (...args) => sorted(await promised(...args));
  module.readdir = (...args) => {
    const done = args.at(-1);
    if (typeof done !== "function") return readdir(...args);
    return readdir(...args.slice(0, -1), (error: unknown, entries: unknown) =>
      error ? done(error) : done(null, sorted(entries)),
    );
  };
}

function sorted(entries: unknown): Entry[] {
  const pathOf = (entry: Entry): string =>
    typeof entry === "object" && "name" in entry ? `${entry.parentPath}/${entry.name}` : String(entry);
  const keyed = (entries as Entry[]).map((entry) => ({
    entry,
    depth: pathOf(entry).split("/").length,
    key: Buffer.from(pathOf(entry)),
  }));
  // A recursive listing has each folder's own entries before those of its subfolders.
  return keyed.sort((a, b) => a.depth - b.depth || Buffer.compare(a.key, b.key)).map(({ entry }) => entry);
}
