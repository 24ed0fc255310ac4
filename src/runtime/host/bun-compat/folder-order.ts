import { fs, modules } from "../process/node-builtins.ts";
import { isWindows } from "../process/runtime.ts";

type Call = (...args: unknown[]) => unknown;
type Entry = string | Buffer | { readonly name: string | Buffer; readonly parentPath: string };

/** Node sorts a folder's names by their bytes, and Bun leaves them in the file system's order. */
export function shimFolderOrder(): void {
  if (isWindows) return;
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
  modules().syncBuiltinESMExports();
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
