import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { CliError } from "../../../runtime/errors.ts";
import { EMBEDDED_FOLDER } from "../../../runtime/host/embedded/embedded-files.ts";
import type { PreparedApp } from "../prepare/prepared-app.ts";
import { publicKeysOf } from "../read/project.ts";

// A binary for another platform cannot be asked for its version. So each binary carries, as plain bytes, what it was built as.

/** The mark is put together here so that the tool's own binary holds it only once, as its stamp. */
const MARK = ["", "bootline", "stamp", ""].join("\0");

interface Stamp {
  readonly name: string;
  readonly version: string;
  readonly publicKeys: readonly string[];
}

export function embedStamp(app: PreparedApp, staging: string): void {
  writeFileSync(join(staging, EMBEDDED_FOLDER, "stamp"), `${MARK}${JSON.stringify(stampOf(app))}\0`);
}

/** Refuses a binary that was built from the app as it was at another time. */
export function checkStamp(app: PreparedApp, binary: string): void {
  const bytes = readFileSync(binary);
  const mark = bytes.indexOf(`${MARK}{`);
  const hint = "Build it again, or leave out --no-build.";
  if (mark < 0) throw new CliError(`${binary} does not say which version it is`, { hint });
  const start = mark + MARK.length;
  const found = JSON.parse(bytes.toString("utf8", start, bytes.indexOf(0, start))) as Stamp;
  const { name, version, publicKeys } = stampOf(app);
  if (found.name !== name || found.version !== version)
    throw new CliError(`${binary} is ${found.name} ${found.version}, but the app is now ${name} ${version}`, { hint });
  if (found.publicKeys.join() !== publicKeys.join())
    throw new CliError(`${binary} was built with another "bootline.publicKey"`, { hint });
}

function stampOf({ inspection: { manifest }, project }: PreparedApp): Stamp {
  return { name: manifest.name, version: manifest.version, publicKeys: publicKeysOf(project) ?? [] };
}
