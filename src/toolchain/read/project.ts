import { existsSync, readFileSync, realpathSync } from "node:fs";
import { join, resolve } from "node:path";
import { CliError } from "../../define/cli-error.ts";
import { isAppName, unscoped } from "../../define/names.ts";
import {
  BOOLEAN,
  checkShape,
  isRecord,
  isStrings,
  type Refuse,
  refuser,
  type Shape,
  STRING,
  STRINGS,
} from "../../define/shape.ts";
import { readJsonFile } from "../../host/files/json-file.ts";
import { PACKAGE_NAME } from "../../text/specifiers.ts";
import { validRange } from "../../vendor/semver.ts";
import { TARGET_NAMES } from "../targets.ts";

/** What package.json says under "bootline". */
interface Settings {
  readonly entry?: string;
  readonly bin?: string;
  readonly assets?: readonly string[];
  readonly node?: string;
  readonly targets?: readonly string[];
  readonly unpack?: readonly string[];
  readonly bundle?: readonly string[];
  readonly external?: readonly string[];
  readonly fromProject?: readonly string[];
  readonly verify?: readonly VerifyCase[];
  readonly execArgv?: { readonly node?: readonly string[]; readonly bun?: readonly string[] };
  readonly small?: boolean;
  readonly icon?: string;
  readonly sign?: { readonly darwin?: readonly string[]; readonly windows?: readonly string[] };
  readonly releaseUrl?: string;
  readonly publicKey?: string | readonly string[];
}

/** One run for `bootline verify` to compare. */
export interface VerifyCase {
  readonly args: readonly string[];
  /** The folder of which each run gets a copy, from the project's folder. */
  readonly in?: string | undefined;
  /** Globs for the files that are not compared. */
  readonly ignore?: readonly string[] | undefined;
}

export interface PackageJson extends Record<string, unknown> {
  readonly name?: string;
  readonly version?: string;
  readonly description?: string;
}

export interface Project {
  readonly root: string;
  readonly json: PackageJson;
  readonly settings: Settings;
  /** The file with `defineCli`, or for an existing CLI the script that its `bin` names. */
  readonly entry: string;
  /** The command's name, set only for an existing CLI. */
  readonly bin?: string | undefined;
}

const PACKAGE_NAMES: Shape[string] = [
  "a list of packages' names, with no path and no wildcard",
  (names) => isStrings(names) && names.every((name) => PACKAGE_NAME.test(name)),
];
const SETTINGS: Shape = {
  entry: STRING,
  bin: STRING,
  assets: STRINGS,
  node: [
    'a version or range, such as "22" or "24.20.0"',
    (range) => typeof range === "string" && /\d/.test(range) && validRange(range) !== null,
  ],
  targets: [
    `a list of: ${TARGET_NAMES.join(", ")}`,
    (names) => isStrings(names) && names.every((name) => TARGET_NAMES.includes(name)),
  ],
  unpack: PACKAGE_NAMES,
  bundle: PACKAGE_NAMES,
  external: PACKAGE_NAMES,
  fromProject: PACKAGE_NAMES,
  verify: ['a list of cases, such as [{ "args": ["build"], "in": "test/site" }]', Array.isArray],
  execArgv: [
    'lists of flags for "node" and "bun", each flag one word such as "--title=acme"',
    (lists) =>
      isRecord(lists) &&
      Object.entries(lists).every(
        ([runtime, flags]) =>
          /^(node|bun)$/.test(runtime) && isStrings(flags) && flags.every((flag) => /^--\w[^\s"'\\]*$/.test(flag)),
      ),
  ],
  small: BOOLEAN,
  icon: STRING,
  sign: [
    'a command for "darwin" or "windows", as a list of its words',
    (commands) =>
      isRecord(commands) &&
      Object.entries(commands).every(([os, words]) => /^(darwin|windows)$/.test(os) && isStrings(words) && words[0]),
  ],
  releaseUrl: STRING,
  publicKey: [
    'the key that "bootline keygen" printed, or a list of such keys',
    (value) => {
      const keys = [value].flat();
      return keys.length > 0 && isStrings(keys) && keys.every((key) => /^[A-Za-z\d+/]{43}=$/.test(key));
    },
  ],
};
const VERIFY_CASE: Shape = { args: STRINGS, in: STRING, ignore: STRINGS };
const ENTRIES = ["src/cli.ts", "src/cli.mts", "src/cli.js", "src/cli.mjs"];

export function readProject(folder: string): Project {
  const file = join(folder, "package.json");
  const json: PackageJson | undefined = readJsonFile(file);
  if (!json)
    throw new CliError(`there is no package.json in ${folder}`, {
      hint: 'Name the app\'s folder, or start an app with "bootline init DIR".',
    });
  const refuse: Refuse = refuser(file);
  for (const key of ["name", "version", "description"]) {
    if (json[key] !== undefined && typeof json[key] !== "string") refuse(`"${key}" must be a string`);
  }
  if (isRecord(json.bootline) && "host" in json.bootline)
    refuse("this is a plugin, which is installed rather than built");
  checkShape(json.bootline ?? {}, SETTINGS, '"bootline"', refuse);
  const settings = (json.bootline ?? {}) as Settings;
  const listed = [settings.unpack, settings.bundle, settings.external].flatMap((names) => [...new Set(names)]);
  const twice = listed.find((name, at) => listed.indexOf(name) !== at);
  if (twice) refuse(`${twice} may be under only one of "unpack", "bundle" and "external"`);
  for (const [index, each] of (settings.verify ?? []).entries()) {
    const subject = `case ${index + 1} of "bootline.verify"`;
    checkShape(each, VERIFY_CASE, subject, refuse);
    if (!each.args) refuse(`${subject} has no "args"`, 'For a run without arguments, write "args": [].');
  }
  if (settings.fromProject?.includes(json.name ?? "")) refuse('"bootline.fromProject" lists the CLI\'s own package');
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
  return entry ? { root, json, settings, entry } : { root, json, settings, ...findBin(root, json, settings, refuse) };
}

export function publicKeysOf({ settings: { publicKey } }: Project): readonly string[] | undefined {
  return typeof publicKey === "string" ? [publicKey] : publicKey;
}

// Many an existing CLI has a src/cli.ts of its own.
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
