import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { isRecord } from "../../../runtime/define/shape.ts";
import { CliError, messageOf } from "../../../runtime/errors.ts";
import { foldersUpFrom } from "../../../runtime/host/files/paths.ts";

/** What a lockfile records of one version of a package. It has the packages of every platform, installed or not. */
export interface LockedPackage {
  readonly name: string;
  readonly version: string;
  readonly integrity?: string;
  readonly os?: unknown;
  readonly cpu?: unknown;
  readonly libc?: unknown;
}

export interface Lockfile {
  readonly file: string;
  readonly packages: readonly LockedPackage[];
}

type Entries = [key: string, value: Record<string, unknown>][];

const READERS: Record<string, (text: string) => LockedPackage[]> = {
  "npm-shrinkwrap.json": readNpmLock,
  "package-lock.json": readNpmLock,
  "pnpm-lock.yaml": readPnpmLock,
  "bun.lock": readBunLock,
  "yarn.lock": readYarnLock,
};

/** The lockfiles in `folder` and above it, nearest first. A workspace and an installed CLI have theirs above. */
export function findLockfiles(folder: string): Lockfile[] {
  return foldersUpFrom(folder).flatMap((each) =>
    Object.keys(READERS).flatMap((name) => (existsSync(join(each, name)) ? [readLockfile(each, name)] : [])),
  );
}

export function readLockfile(folder: string, name: string): Lockfile {
  const file = join(folder, name);
  try {
    return { file, packages: READERS[name]?.(readFileSync(file, "utf8").replace(/^\ufeff/, "")) ?? [] };
  } catch (error) {
    throw new CliError(`cannot read ${file}: ${messageOf(error)}`, { hint: "Install again, to have it written anew." });
  }
}

/** Splits `name@version`, whose name may start with an at sign. */
export function splitSpec(spec: string): { name: string; version: string } {
  const at = spec.indexOf("@", 1);
  return at < 0 ? { name: spec, version: "*" } : { name: spec.slice(0, at), version: spec.slice(at + 1) };
}

function entriesOf(lock: unknown): Entries {
  return isRecord(lock) && isRecord(lock.packages) ? (Object.entries(lock.packages) as Entries) : [];
}

function readNpmLock(text: string): LockedPackage[] {
  return entriesOf(JSON.parse(text)).map(
    ([path, entry]) => ({ name: path.replace(/^.*node_modules\//, ""), ...entry }) as LockedPackage,
  );
}

function readPnpmLock(text: string): LockedPackage[] {
  // The file may hold several YAML documents. Before version 9, a key starts with a slash and ends with its peers.
  return [Bun.YAML.parse(text)].flat().flatMap((document) =>
    entriesOf(document).map(([key, { resolution, os, cpu, libc }]) => ({
      ...splitSpec(key.replace(/^\/|\(.*/g, "")),
      integrity: (resolution as { integrity?: string } | undefined)?.integrity,
      os,
      cpu,
      libc,
    })),
  );
}

function readBunLock(text: string): LockedPackage[] {
  return entriesOf(Bun.JSONC.parse(text)).map(([, entry]) => {
    const [spec, , { os, cpu, libc } = {}, integrity] = entry as unknown as [string, string, Entries[0][1]?, string?];
    const list = (value: unknown): unknown => (value === undefined ? undefined : [value].flat());
    return { ...splitSpec(spec), integrity, os: list(os), cpu: list(cpu), libc: list(libc) };
  });
}

/** Yarn 2 and later record a checksum of their own archive, which says nothing of the registry's. */
function readYarnLock(text: string): LockedPackage[] {
  return text.split(/\r?\n(?=\S)/).flatMap((block) => {
    const field = (name: string): string | undefined => new RegExp(`^  ${name}:? "?([^"\\s]+)`, "m").exec(block)?.[1];
    const version = field("version");
    return version ? [{ name: splitSpec(block.replace(/^"/, "")).name, version, integrity: field("integrity") }] : [];
  });
}
