import { isUtf8 } from "node:buffer";
import {
  cpSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  realpathSync,
  symlinkSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { envName } from "../../../runtime/define/names.ts";
import { appPaths } from "../../../runtime/host/files/paths.ts";
import { rename } from "../../../runtime/host/files/read-write.ts";
import { removeQuietly } from "../../../runtime/host/files/staging.ts";
import { type Env, PATH_DELIMITER, withEnv } from "../../../runtime/host/process/env.ts";
import { escapeRegExp } from "../../../runtime/text/escape.ts";
import { listMatcher } from "../../../runtime/text/glob.ts";
import { type LimitedRun, runWithLimits } from "../check/limited-run.ts";
import { pathFrom } from "../paths.ts";
import type { PreparedApp } from "../prepare/prepared-app.ts";
import { installedName } from "../read/packages.ts";
import type { VerifyCase } from "../read/settings.ts";
import type { Runnable } from "./source-program.ts";

export interface RunRecord extends Pick<LimitedRun, "exitCode" | "limit"> {
  readonly stdout: string;
  readonly stderr: string;
  /** What is in the run's folder afterwards, by path. Paths in its home start with `~/`. */
  readonly files: ReadonlyMap<string, Entry>;
  /** How many of the files the run made or changed. */
  readonly written: number;
}

export interface Entry {
  readonly kind: "file" | "executable" | "link" | "folder";
  /** Text, a link's target, or for other bytes their size and hash. */
  read(): { readonly text: string; readonly isText: boolean };
}

/** Runtimes and compilers keep caches, which say nothing about the program. */
const CACHES = ["~/.cache", "~/Library/Caches", "~/.bun", "**/node_modules/.cache"];
/** The variables that lead to the user's own folders or to a Node, or that change how a runtime starts. */
const DROPPED =
  /^(XDG_\w+_(HOME|DIR)|NODE|NODE_(OPTIONS|PATH|COMPILE_CACHE)|BUN_\w+|BOOTLINE_(ROLE|SIGNING_KEY)|INIT_CWD|OLDPWD|npm_(?!config_)\w+)$/;
const MAX_TEXT = 16e6;

/** Runs one case any number of times. Every run has the same paths, with a fresh copy of the folder and a new home. */
export class CaseRunner {
  readonly #app: PreparedApp;
  readonly #case: VerifyCase;
  readonly #timeout: number;
  readonly #rootAlias: string;
  readonly #folder: string;
  /** Where the folders of finished runs are kept, until they have been compared. */
  readonly #kept: string;
  #runs = 0;

  constructor(app: PreparedApp, verifyCase: VerifyCase, scratch: string, timeout: number, rootAlias: string) {
    this.#rootAlias = rootAlias;
    this.#app = app;
    this.#case = verifyCase;
    this.#timeout = timeout;
    this.#folder = join(scratch, "run");
    this.#kept = join(scratch, "finished");
  }

  async run(program: Runnable): Promise<RunRecord> {
    const { inspection, toolchain } = this.#app;
    const [cwd, home, tmp] = [join(this.#folder, "project"), join(this.#folder, "home"), join(this.#folder, "tmp")];
    for (const folder of [cwd, home, tmp, this.#kept]) mkdirSync(folder, { recursive: true });
    if (this.#case.in) cpSync(realpathSync(this.#case.in), cwd, { recursive: true, verbatimSymlinks: true });
    if (program.installed) {
      const link = join(this.#folder, "node_modules", installedName(program.installed));
      mkdirSync(dirname(link), { recursive: true });
      symlinkSync(program.installed, link, "junction");
    }
    const env = this.#environment(program, cwd, home, tmp);
    const { cache, logs } = appPaths(inspection.manifest.name, undefined, env);
    const ownFolders = [cache, logs].map((each) => `~/${pathFrom(home, each)}`);
    const ignored = [...CACHES, ...ownFolders, ...(this.#case.ignore ?? [])];
    const before = new Map(listRun(this.#folder, ignored).map(([path, file]) => [path, fingerprint(file)]));

    const limits = { cwd, env, timeout: this.#timeout, signal: toolchain.signal };
    const run = await runWithLimits([...program.command, ...this.#case.args], limits);

    removeQuietly(cache);
    const written = listRun(this.#folder, ignored).filter(
      ([path, file]) => before.get(path) !== fingerprint(file),
    ).length;
    const kept = join(this.#kept, String(this.#runs++));
    rename(this.#folder, kept);
    const neutral = this.#withNeutralPlaces(program, cache);
    return {
      exitCode: run.exitCode,
      limit: run.limit,
      stdout: isUtf8(run.stdout) ? neutral(run.stdout.toString()) : describeBytes(run.stdout),
      stderr: run.stderr.toString(),
      files: new Map(listRun(kept, ignored).map(([path, file]) => [path, entryAt(file, neutral)])),
      written,
    };
  }

  clear(): void {
    removeQuietly(this.#kept);
  }

  #environment({ env, path }: Runnable, cwd: string, home: string, tmp: string): Env {
    const dropped = Object.keys(process.env).filter((name) => DROPPED.test(name));
    return withEnv(process.env, {
      ...Object.fromEntries(dropped.map((name) => [name, undefined])),
      [envName(this.#app.inspection.manifest.name, "HOME")]: undefined,
      HOME: home,
      USERPROFILE: home,
      APPDATA: process.env.APPDATA && join(home, "AppData/Roaming"),
      LOCALAPPDATA: process.env.LOCALAPPDATA && join(home, "AppData/Local"),
      TMPDIR: tmp,
      TEMP: tmp,
      TMP: tmp,
      PWD: cwd,
      PATH: path.join(PATH_DELIMITER),
      ...env,
    });
  }

  /** A build cannot lie where its source does, so a path to the program's own files is no difference. */
  #withNeutralPlaces({ files }: Runnable, cache: string): (text: string) => string {
    const { root } = this.#app.project;
    const unpacked = `${escapeRegExp(join(cache, "unpacked"))}[\\\\/]`;
    const programs = [
      ...files.map(escapeRegExp),
      `${unpacked}(?:runtime|node)-[^\\\\/]+[\\\\/](?:bin/node|node\\.exe)`,
    ];
    const jsFiles = escapeRegExp(join(dirname(files[0] ?? root), "files"));

    return (text) =>
      text
        .replace(new RegExp(programs.join("|"), "g"), "<program>")
        .replace(new RegExp(`${unpacked}[\\da-f]+|${jsFiles}`, "g"), "<app>")
        .replaceAll(root, this.#rootAlias)
        .replace(/(?<![^\s"'(=])[^\s"'(=]{0,1000}[\\/]node_modules(?=[\\/])/g, "node_modules");
  }
}

function listRun(folder: string, ignored: readonly string[]): [path: string, file: string][] {
  const isIgnored = listMatcher(ignored);
  const list = (real: string, prefix: string): [string, string][] =>
    readdirSync(real, { withFileTypes: true }).flatMap((entry): [string, string][] => {
      const [path, file] = [prefix + entry.name, join(real, entry.name)];
      if (isIgnored(path) || !(entry.isDirectory() || entry.isFile() || entry.isSymbolicLink())) return [];
      if (!entry.isDirectory()) return [[path, file]];
      // In the home, an empty folder may be all that is left of a cache.
      return readdirSync(file).length === 0 && !path.startsWith("~/") ? [[`${path}/`, file]] : list(file, `${path}/`);
    });
  const roots = [[join(folder, "project"), ""] as const, [join(folder, "home"), "~/"] as const];
  return roots.flatMap(([real, prefix]) => (lstatSync(real, { throwIfNoEntry: false }) ? list(real, prefix) : []));
}

function fingerprint(file: string): string {
  const { mtimeMs, size, ino } = lstatSync(file);
  return `${mtimeMs} ${size} ${ino}`;
}

function entryAt(file: string, neutral: (text: string) => string): Entry {
  const stat = lstatSync(file);
  if (stat.isDirectory()) return { kind: "folder", read: () => ({ text: "", isText: true }) };
  if (stat.isSymbolicLink()) return { kind: "link", read: () => ({ text: neutral(readlinkSync(file)), isText: true }) };
  return {
    kind: stat.mode & 0o100 ? "executable" : "file",
    read() {
      const bytes = readFileSync(file);
      const isText = bytes.length <= MAX_TEXT && !bytes.includes(0) && isUtf8(bytes);
      return { text: isText ? neutral(bytes.toString()) : describeBytes(bytes), isText };
    },
  };
}

function describeBytes(bytes: Buffer): string {
  return `${bytes.length} bytes with the hash ${Bun.hash(bytes).toString(16)}`;
}
