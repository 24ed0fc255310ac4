import { fs } from "../process/node-builtins.ts";
import { inFolder } from "./paths.ts";
import { asOwnerOf } from "./sudo.ts";

export const LOG_FORMAT = 1;

const CURRENT = "current.jsonl";
const ROTATE_AT = 2 ** 21;
/** With the current file and a run's own limit, this keeps the folder under 10 MiB. */
const ROTATED_LIMIT = 6.5 * 2 ** 20;

/** Opens the file that runs append to. A full file is renamed by date first, and the oldest files are deleted. */
export function openLogFile(folder: string): { fd: number; path: string } {
  const path = inFolder(folder, CURRENT);
  return asOwnerOf(folder, () => {
    const size = fs().statSync(path, { throwIfNoEntry: false })?.size;
    if (size === undefined) fs().mkdirSync(folder, { recursive: true, mode: 0o700 });
    else if (size >= ROTATE_AT) rotate(folder);
    return { fd: fs().openSync(path, "a", 0o600), path };
  });
}

export function listLogFiles(folder: string): string[] {
  if (!fs().existsSync(folder)) return [];
  const names = fs().readdirSync(folder);
  // Dated names start with a digit, so they sort before the current file.
  return names
    .filter((name) => name.endsWith(".jsonl"))
    .sort()
    .map((name) => inFolder(folder, name));
}

function rotate(folder: string): void {
  try {
    const name = `${new Date().toISOString().replaceAll(":", "-")}-${process.pid}.jsonl`;
    fs().renameSync(inFolder(folder, CURRENT), inFolder(folder, name));
    let total = 0;
    for (const file of listLogFiles(folder).reverse()) {
      total += fs().statSync(file).size;
      if (total > ROTATED_LIMIT && !file.endsWith(CURRENT)) fs().rmSync(file, { force: true });
    }
  } catch {
    // Another run is rotating at the same moment.
  }
}
