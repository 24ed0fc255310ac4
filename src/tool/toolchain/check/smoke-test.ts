import { cpSync, mkdirSync, realpathSync, symlinkSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { CHECK_LINE } from "../../../runtime/boot/handle-app-request.ts";
import { OWN_RANGES } from "../../../runtime/boot/stages/runtime-guard.ts";
import { isRecord } from "../../../runtime/define/shape.ts";
import { CliError } from "../../../runtime/errors.ts";
import { REQUEST_ENV } from "../../../runtime/host/exec-path/protocol.ts";
import { linkOrCopy } from "../../../runtime/host/files/read-write.ts";
import type { Env } from "../../../runtime/host/process/env.ts";
import { EXECUTABLE } from "../../../runtime/host/process/runtime.ts";
import { blankEnv } from "../../../runtime/host/system/machine.ts";
import { findOnPath, runProgram } from "../../../runtime/host/system/programs.ts";
import { satisfies, validRange } from "../../../runtime/vendor/semver.ts";
import { isOnlyForBun } from "../compat/node.ts";
import { describeNode } from "../download/node.ts";
import { bundledPackages, type OutputProbe, type PreparedApp } from "../prepare/prepared-app.ts";
import { findInstalled, readPackage } from "../read/packages.ts";
import type { Target } from "../targets.ts";
import { isolationPrefix, withEmptyFolder } from "./isolation.ts";
import { checkStart } from "./start.ts";

const TIMEOUT = 120_000;
const SHOWN_FRAMES = 4;

interface Runtime {
  readonly file: string;
  readonly name: string;
  readonly env?: Env;
}

type Run = (args: readonly string[], env?: Env) => ReturnType<typeof runProgram>;

/**
 * Runs a build as its user will: in an empty folder, with a blank environment, and away from the project. For the `js`
 * target, returns the name of the runtime that ran it.
 */
export async function smokeTest(app: PreparedApp, path: string, target: Target): Promise<string | undefined> {
  if (target.runtime !== "js") return void (await runChecks(app, path, target));
  const bun = { file: EXECUTABLE, env: { BUN_BE_BUN: "1" }, name: `Bun ${Bun.version}` };
  const node = await nodeOnPath(app);
  try {
    await runChecks(app, path, target, node ?? bun);
    return (node ?? bun).name;
  } catch (error) {
    const demand = node && (await unmetEngine(app, node.version));
    if (!demand) throw error;
    await runChecks(app, path, target, bun);
    app.warn([`the js target does not load on ${node.name}: ${demand}. Tell its users with "requires" in defineCli.`]);
    return bun.name;
  }
}

function runChecks(app: PreparedApp, path: string, target: Target, runtime?: Runtime): Promise<void> {
  const { project, toolchain, inspection } = app;
  return withEmptyFolder(project.root, toolchain.cache, async (scratch) => {
    const [home, cwd, copy] = [join(scratch, "home"), join(scratch, "cwd"), join(scratch, "program", basename(path))];
    for (const folder of [home, cwd, dirname(copy)]) mkdirSync(folder);
    if (runtime) cpSync(path, copy, { recursive: true });
    else linkOrCopy(path, copy);
    const program = runtime ? [runtime.file, join(copy, `${inspection.manifest.name}.js`)] : [copy];
    // The `js` target's package.json asks for its external packages, so its user has them.
    const hidden =
      runtime && linkExternals(app, copy) > 0 ? [] : await isolationPrefix([project.root], [scratch, ...program]);
    const run: Run = (args, more) => {
      const [file = "", ...words] = [...hidden, ...program, ...args];
      const env = { ...blankEnv(home), ...runtime?.env, ...more };
      return runProgram(file, words, { cwd, env, signal: toolchain.signal, timeout: TIMEOUT, killSignal: "SIGKILL" });
    };
    for (const probe of app.kind.probes(inspection, target)) {
      if (probe.kind === "imports") await checkImports(app, run, target);
      else if (probe.kind === "output") await checkOutput(app, run, probe, path);
      else
        await checkStart(app, [...hidden, ...program], probe, {
          cwd,
          env: { ...blankEnv(home), ...runtime?.env },
        });
    }
  });
}

async function checkOutput(app: PreparedApp, run: Run, { args, prints }: OutputProbe, path: string): Promise<void> {
  const { name, version } = app.inspection.manifest;
  const { code, stdout, output } = await run(args);
  if (code === 0 && (prints === "version" ? stdout.split(/\r?\n/).includes(version) : stdout.includes(name))) return;
  if (code === 0 && prints === "version")
    throw new CliError(`${path} is version ${stdout.trim()}, but the app is now ${version}`, {
      hint: "Build it again.",
    });
  const detail = output ? `:\n${output.slice(-2000)}` : "";
  throw new CliError(`the smoke test failed: "${name} ${args.join(" ")}" ended with code ${code}${detail}`);
}

/** Has the program import every command and run none. */
async function checkImports({ inspection, project }: PreparedApp, run: Run, target: Target): Promise<void> {
  const excused = inspection.commands.flatMap(({ source, needsUserEnv }) => (needsUserEnv ? [source] : []));
  // With --help in argv, a parse() call that was left in a command file only prints help.
  const { code, stdout, output } = await run(["--help", "--help"], {
    [REQUEST_ENV]: JSON.stringify({ role: "check", excused }),
  });
  const records = stdout
    .split(CHECK_LINE)
    .slice(1)
    .map((text) => JSON.parse(text.split("\n")[0] ?? ""));
  const last: { loading?: string; failed?: string; problem?: string; done?: boolean } = records.at(-1) ?? {};
  if (last.done) return;

  const source = (last.failed ?? last.loading) || "the app's entry";
  const printed = output
    .replaceAll(new RegExp(`\n?${CHECK_LINE.trim()} .*`, "g"), "")
    .trim()
    .slice(-2000);
  const lines = (last.problem ?? `it ended the process with code ${code}, or never finished\n${printed}`).split("\n");
  const frames = lines.filter((line) => /^\s+at /.test(line)).slice(SHOWN_FRAMES);
  const problem = lines.filter((line) => !frames.includes(line)).join("\n  ");
  const external = project.settings.external?.find((name) => problem.includes(name));
  throw new CliError(`the smoke test failed: ${source} loads from source, but not in ${target.name}:\n  ${problem}`, {
    hint: external
      ? `${external} is external, so users may not have it. Load it with import() inside "run".`
      : 'If a package is missing or misses its files, list it under "bootline.unpack". List a file of the app under "bootline.assets".',
  });
}

/** Most users of the `js` target have Node, so the Node on PATH is the first choice, if the app accepts its version. */
async function nodeOnPath({
  inspection: { manifest },
}: PreparedApp): Promise<(Runtime & { version: string }) | undefined> {
  const [found] = isOnlyForBun(manifest) ? [] : findOnPath("node");
  const { file = "", version = "" } = (found && (await describeNode(found).catch(() => {}))) || {};
  const fits = [OWN_RANGES.node, manifest.requires?.node ?? "*"].every((range) => satisfies(version, range));
  return fits ? { file: realpathSync(file), version, name: `Node ${version}` } : undefined;
}

/** Names a package whose `engines` rule out this version of Node. */
async function unmetEngine(app: PreparedApp, version: string): Promise<string | undefined> {
  const analysis = await app.analyse("node");
  for (const { name, json } of [...bundledPackages(analysis).map(readPackage), ...(analysis.plan?.packages ?? [])]) {
    const range = isRecord(json.engines) ? String(json.engines.node) : "";
    if (validRange(range) !== null && !satisfies(version, range)) return `${name} needs Node ${range}`;
  }
  return undefined;
}

export function linkExternals({ project }: PreparedApp, folder: string): number {
  const installed = (project.settings.external ?? []).flatMap((name) => {
    const root = findInstalled(name, project.root);
    return root ? [[root, join(folder, "node_modules", name)] as const] : [];
  });
  for (const [root, link] of installed) {
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(root, link, "junction");
  }
  return installed.length;
}
