import { existsSync, readFileSync, realpathSync } from "node:fs";
import { join, resolve } from "node:path";
import { isAppName, unscoped } from "../../../runtime/define/names.ts";
import { isRecord, type Refuse, refuser } from "../../../runtime/define/shape.ts";
import { CliError } from "../../../runtime/errors.ts";
import { readJsonFile } from "../../../runtime/host/files/json-file.ts";
import { decodeValidText } from "../../../runtime/text/decode.ts";
import { readSettings, type Settings } from "./settings.ts";

// This folder reads a project: its package.json, its lockfile and tsconfig.json, and the definitions of its commands.

export interface PackageJson extends Record<string, unknown> {
  readonly name?: string;
  readonly version?: string;
  readonly description?: string;
}

interface ProjectFiles {
  readonly root: string;
  readonly json: PackageJson;
  readonly settings: Settings;
}

/** A program written with `defineCli`. `entry` is the file that makes that call. */
export interface AppProject extends ProjectFiles {
  readonly kind: "app";
  readonly entry: string;
}

/** Any other npm package with a `bin`. `entry` is the script of the command named `bin`. */
export interface ExistingCliProject extends ProjectFiles {
  readonly kind: "existing-cli";
  readonly entry: string;
  readonly bin: string;
}

export type Project = AppProject | ExistingCliProject;

const ENTRIES = ["src/cli.ts", "src/cli.mts", "src/cli.js", "src/cli.mjs"];

export function readProject(folder: string): Project {
  const file = join(folder, "package.json");
  const json: PackageJson | undefined = readJsonFile(file, { decode: decodeValidText });
  if (!json)
    throw new CliError(`there is no package.json in ${folder}`, {
      hint: 'Name the app\'s folder, or start an app with "bootline init DIR".',
    });
  const refuse: Refuse = refuser(file);
  for (const key of ["name", "version", "description"]) {
    if (json[key] !== undefined && typeof json[key] !== "string") refuse(`"${key}" must be a string`);
  }
  const settings = readSettings(json, refuse);
  const root = realpathSync(folder);

  if (settings.entry && !existsSync(resolve(root, settings.entry)))
    refuse(`"bootline.entry" names ${settings.entry}, which does not exist`);
  const found = ENTRIES.map((entry) => join(root, entry)).find(
    (entry) => existsSync(entry) && (!json.bin || usesBootline(entry)),
  );
  const entry = settings.entry ? resolve(root, settings.entry) : settings.bin ? undefined : found;
  if (entry && settings.fromProject?.length)
    refuse(
      '"bootline.fromProject" is for existing CLIs',
      'In an app, load the user\'s package with createRequire(resolve("package.json")).',
    );
  if (entry && settings.smokeTest !== undefined)
    refuse('"bootline.smokeTest" is for existing CLIs', "An app's smoke test imports every command.");
  if (entry) return { kind: "app", root, json, settings, entry };
  return { kind: "existing-cli", root, json, settings, ...findBin(root, json, settings, refuse) };
}

export function publicKeysOf({ settings: { publicKey } }: Project): readonly string[] | undefined {
  return typeof publicKey === "string" ? [publicKey] : publicKey;
}

// Many existing CLIs have a src/cli.ts of their own.
function usesBootline(entry: string): boolean {
  return /["']bootline["']/.test(readFileSync(entry, "utf8"));
}

function findBin(root: string, json: PackageJson, settings: Settings, refuse: Refuse): { entry: string; bin: string } {
  const own = unscoped(json.name ?? "");
  const bins = typeof json.bin === "string" ? { [own]: json.bin } : isRecord(json.bin) ? json.bin : {};
  const names = Object.keys(bins);
  if (names.length === 0)
    refuse('it has no "bin", and there is no src/cli.ts', "An app needs src/cli.ts; an existing CLI needs a bin.");
  const bin = settings.bin ?? (names.includes(own) ? own : (names[0] as string));
  if (typeof bins[bin] !== "string") refuse(`"bin" has no script named "${bin}"`, `It has: ${names.join(", ")}.`);
  if (!isAppName(bin)) refuse(`"${bin}" cannot be the name of an executable`);
  const entry = [resolve(root, bins[bin]), resolve(root, `${bins[bin]}.js`)].find(existsSync);
  if (!entry) refuse(`its bin, ${bins[bin]}, does not exist`, "Run the package's own build first.");
  const head = readFileSync(entry).subarray(0, 512).toString("latin1");
  if (head.includes("\0") || /^#!.*\b(sh|bash|zsh|python\d?|perl|ruby)\b/.test(head))
    refuse(`its bin, ${bins[bin]}, is not JavaScript`);
  return { entry: realpathSync(entry), bin };
}

/** An existing CLI was written for Node, so it gets Bun only if its author asks. */
export function defaultRuntime({ kind }: Project): "bun" | "node" {
  return kind === "app" ? "bun" : "node";
}
