import { existsSync, mkdirSync, readdirSync, renameSync, rmdirSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { CliError, isCliError, messageOf } from "../define/cli-error.ts";
import { isListed } from "../define/pattern.ts";
import { isStrings } from "../define/shape.ts";
import { reasonOf } from "../host/files/read-write.ts";
import { removeQuietly, stagingFolder } from "../host/files/staging.ts";
import { walk } from "../host/files/walk.ts";
import { noteWarning, withProgress } from "../host/output/progress.ts";
import { replaceExecutable } from "../host/system/replace-executable.ts";
import { compileWithBun } from "./backends/bun.ts";
import type { Compiled } from "./backends/compiled.ts";
import { compileToScripts } from "./backends/js.ts";
import { compileWithPkg } from "./backends/node.ts";
import { checkBinary, signIfUnsigned } from "./check/binary.ts";
import { smokeTest } from "./check/smoke-test.ts";
import { isOwnJsFolder } from "./embed/existing-files.ts";
import type { PreparedApp } from "./prepare.ts";
import { refuseBrokenCommands } from "./read/definitions.ts";
import { installedName } from "./read/packages.ts";
import { pathFrom } from "./read/project.ts";
import { executableName, runsHere, type Target } from "./targets.ts";

export interface Built {
  readonly target: string;
  readonly path: string;
  readonly size: number;
  readonly runtime: string;
  /** It passed a smoke test here. Otherwise only its format was checked. */
  readonly ran: boolean;
  /** The runtime on which the `js` target passed it. */
  readonly ranOn?: string | undefined;
  readonly notes: readonly string[];
}

export interface Failed {
  readonly target: string;
  readonly error: string;
  readonly hint?: string | undefined;
}

interface BuildOptions {
  readonly out: string;
  readonly small?: boolean;
}

/** Builds each target in turn. One that fails does not stop the others. */
export async function buildTargets(
  app: PreparedApp,
  targets: readonly Target[],
  options: BuildOptions,
): Promise<(Built | Failed)[]> {
  const results: (Built | Failed)[] = [];
  for (const target of targets) {
    try {
      results.push(await withProgress(`Building ${target.name}`, () => buildTarget(app, target, options)));
    } catch (error) {
      app.toolchain.signal?.throwIfAborted();
      if (targets.length === 1) throw error;
      results.push({ target: target.name, error: messageOf(error), hint: isCliError(error) ? error.hint : undefined });
    }
  }
  // Only now, because a syntax error or a missing import shows up here too, and the bundler explains those better.
  for (const { problem } of results.some(isBuilt) ? app.inspection.commands : []) {
    if (problem)
      noteWarning(
        `${problem}\n  It seems to need something of the user's machine in order to load, so it was not smoke-tested, and help lists it with no description.`,
      );
  }
  const { json, root } = app.project;
  const isPublished = targets.some(
    (target) =>
      target.runtime !== "js" &&
      isStrings(json.files) &&
      isListed(pathFrom(root, outputPath(options.out, app.inspection.manifest.name, target)), json.files),
  );
  if (isPublished && !json.private && results.some(isBuilt)) {
    noteWarning(
      'package.json\'s "files" takes in the output folder, so npm would publish the binaries. Choose another with --out.',
    );
  }
  return results;
}

export function isBuilt(result: Built | Failed): result is Built {
  return "path" in result;
}

export function outputPath(out: string, app: string, target: Target): string {
  return target.runtime === "js" ? join(out, "js") : join(out, target.name, executableName(app, target));
}

/** Everything happens in a scratch folder. Only a result that has passed its checks is moved to its place. */
async function buildTarget(app: PreparedApp, target: Target, { out, small = false }: BuildOptions): Promise<Built> {
  const { name } = app.inspection.manifest;
  const path = outputPath(out, name, target);
  if (target.runtime === "js" && existsSync(path) && readdirSync(path).length > 0 && !isOwnJsFolder(path)) {
    throw new CliError(`${path} holds files that bootline did not build`, {
      hint: "Move them, or choose another folder with --out.",
    });
  }
  return withStaging(out, async (staging) => {
    const compiled = await compile(app, target, staging, small);
    refuseBrokenCommands(app.inspection);
    if (target.runtime !== "js" && target.os === "darwin") signIfUnsigned(compiled.path, name);
    if (target.runtime !== "js") checkBinary(compiled.path, target);
    const ran = target.runtime === "js" ? !app.project.bin : runsHere(target);
    const ranOn = ran ? await smokeTest(app, compiled.path, target) : undefined;
    app.toolchain.signal?.throwIfAborted();

    mkdirSync(dirname(path), { recursive: true });
    if (target.runtime !== "js") replaceExecutable(compiled.path, path, join(staging, "old"));
    else replaceFolder(compiled.path, path, join(staging, "old"));
    const notes = [
      ...(compiled.notes ?? []),
      ...(small && target.runtime !== "bun" ? ["--small changes only Bun targets"] : []),
      ...(await unpackNotes(app, target)),
    ];
    const files = target.runtime === "js" ? walk(path).map((file) => join(path, file)) : [path];
    const size = files.reduce((sum, file) => sum + statSync(file).size, 0);
    return {
      target: target.name,
      path: target.runtime === "js" ? join(path, `${name}.js`) : path,
      size,
      runtime: compiled.runtime,
      ran,
      ranOn,
      notes,
    };
  });
}

/** Gives `work` a scratch folder in `out`. It goes however the run ends, and so does an `out` that was made only for it. */
export async function withStaging<T>(out: string, work: (staging: string) => Promise<T>): Promise<T> {
  const isNew = !existsSync(out);
  const staging = makeStaging(out);
  const cleanUp = (): void => {
    removeQuietly(staging);
    if (isNew && existsSync(out) && readdirSync(out).length === 0) rmdirSync(out);
  };
  process.on("exit", cleanUp);
  try {
    return await work(staging);
  } finally {
    process.off("exit", cleanUp);
    cleanUp();
  }
}

export function replaceFolder(staged: string, folder: string, aside: string): void {
  if (existsSync(folder)) renameSync(folder, aside);
  mkdirSync(dirname(folder), { recursive: true });
  renameSync(staged, folder);
}

function makeStaging(out: string): string {
  try {
    return stagingFolder(out);
  } catch (error) {
    throw new CliError(`cannot write to ${out}: ${reasonOf(error)}`, { hint: "Choose another folder with --out." });
  }
}

function compile(app: PreparedApp, target: Target, staging: string, small: boolean): Promise<Compiled> {
  if (target.runtime === "js") return compileToScripts(app, staging);
  return target.runtime === "bun" ? compileWithBun(app, target, staging, small) : compileWithPkg(app, target, staging);
}

async function unpackNotes(app: PreparedApp, target: Target): Promise<string[]> {
  const { plan, survey } = await app.analyse(target.runtime === "bun" ? "bun" : "node");
  if (!plan || target.runtime === "js") return [];
  const count = [...plan.tree.keys()].filter((path) => !path.endsWith("/")).length;
  const reasons = new Map(survey?.inFiles.wanted.toReversed().map(({ root, reason }) => [installedName(root), reason]));
  return [
    `embeds ${count} ${count === 1 ? "file" : "files"} to unpack into the user's cache on first use`,
    ...[...reasons].toSorted().map(([name, reason]) => `keeps ${name} as files, with all that it needs: ${reason}`),
  ];
}
