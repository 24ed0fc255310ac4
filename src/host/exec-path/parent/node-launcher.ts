import { quoteForSh } from "../../../text/shell-quote.ts";
import { useCopy } from "../../embedded/cache-entries.ts";
import { inCacheFolder } from "../../embedded/cache-folders.ts";
import { isIntact } from "../../embedded/extract.ts";
import { linkOrCopy } from "../../files/read-write.ts";
import { build } from "../../process/build-info.ts";
import { fs, path } from "../../process/node-builtins.ts";
import { EXECUTABLE, isWindows } from "../../process/runtime.ts";
import { ROLE_VARIABLE, type Told } from "../protocol.ts";

// A file called `node` that starts this binary as a runtime, whoever starts it, and with whatever environment.

const NAME = isWindows ? "node.exe" : "bin/node";

/** Its path. Undefined if there is no folder from which it could run. */
export function runtimeFile(): string | undefined {
  if (isRuntimeFile()) return EXECUTABLE;
  try {
    const stat = isWindows ? fs().statSync(EXECUTABLE) : undefined;
    const script = isWindows ? "" : launcherScript();
    const looksWhole = (folder: string): boolean =>
      isIntact(path().join(folder, NAME), stat?.size ?? Buffer.byteLength(script));
    const fill = (folder: string): void => {
      const file = path().join(folder, NAME);
      fs().mkdirSync(path().dirname(file), { recursive: true });
      fs().rmSync(file, { force: true });
      if (isWindows) linkOrCopy(EXECUTABLE, file);
      else fs().writeFileSync(file, script, { mode: 0o755 });
    };
    const name = `runtime-${shortHash(`${EXECUTABLE} ${stat?.mtimeMs}`)}`;
    const recipe = {
      name,
      mustRun: true,
      fill,
      looksWhole,
      repair: (folder: string) => looksWhole(folder) || fill(folder),
    };
    return path().join(
      inCacheFolder(false, (cache) => useCopy(cache, recipe)),
      NAME,
    );
  } catch {
    return undefined;
  }
}

/** Windows has no scripts that start as programs do. There the file is the binary under that name, which is how it is told. */
export function isRuntimeFile(): boolean {
  return isWindows && build?.name !== "node" && EXECUTABLE.toLowerCase().endsWith(`\\${NAME}`);
}

function launcherScript(): string {
  const told = JSON.stringify({ executable: EXECUTABLE } satisfies Told);
  return `#!/bin/sh\nexport ${ROLE_VARIABLE}=${quoteForSh(told)}\nexec ${quoteForSh(EXECUTABLE)} "$@"\n`;
}

/** FNV-1a. Loading node:crypto would cost every run more than all the rest of this. */
function shortHash(text: string): string {
  let hash = 0xcbf29ce484222325n;
  for (const byte of Buffer.from(text)) hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n);
  return hash.toString(36);
}
