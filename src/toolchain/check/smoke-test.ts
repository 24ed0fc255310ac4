import { cpSync, mkdirSync, realpathSync, symlinkSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { CHECK_LINE } from "../../boot/roles.ts";
import { CliError } from "../../define/cli-error.ts";
import { findOnPath, runProgram } from "../../host/executables.ts";
import { blankEnvironment } from "../../host/machine.ts";
import { ownBun } from "../../host/package-manager.ts";
import type { Env } from "../../host/paths.ts";
import { linkOrCopy } from "../../host/replace-executable.ts";
import { ROLE_VARIABLE } from "../../host/runtime/role.ts";
import { satisfies } from "../../vendor/semver.ts";
import { findInstalled } from "../packages.ts";
import type { PreparedApp } from "../prepare.ts";
import type { Target } from "../targets.ts";
import { isOnlyForBun } from "../trace/node-fit.ts";
import { hiding, withEmptyFolder } from "./isolation.ts";

const TIMEOUT = 120_000;
const SHOWN_FRAMES = 4;

type Run = (args: readonly string[], env?: Env) => ReturnType<typeof runProgram>;

/** Runs what was built as its user will: in an empty folder, with a blank environment, and away from the project. */
export function smokeTest(app: PreparedApp, path: string, target: Target): Promise<void> {
  const { project, toolchain, inspection } = app;
  return withEmptyFolder(project.root, toolchain.cache, async (scratch) => {
    const [home, cwd, copy] = [join(scratch, "home"), join(scratch, "cwd"), join(scratch, "program", basename(path))];
    for (const folder of [home, cwd, dirname(copy)]) mkdirSync(folder);
    const blank = blankEnvironment(home);
    let program: { file: string; env: Env; script?: string } = { file: copy, env: blank };
    if (target.runtime !== "js") linkOrCopy(path, copy);
    else {
      cpSync(path, copy, { recursive: true });
      program = { ...(await scriptRuntime(app, blank)), script: join(copy, `${inspection.manifest.name}.js`) };
    }
    // The `js` target's package.json asks for its external packages, so its user has them.
    const externals = target.runtime === "js" ? lendExternals(app, copy) : 0;
    const hidden = externals > 0 ? [] : await hiding(project.root, [scratch, program.file]);
    const run: Run = (args, env) => {
      const [file, ...words] = [...hidden, program.file, ...(program.script ? [program.script] : []), ...args];
      const options = { cwd, env: { ...program.env, ...env }, signal: toolchain.signal, timeout: TIMEOUT };
      return runProgram(file as string, words, { ...options, killSignal: "SIGKILL" });
    };
    await checkAnswers(app, run, path);
    if (!project.bin) await checkImports(app, run, target);
  });
}

async function checkAnswers({ inspection, project }: PreparedApp, run: Run, path: string): Promise<void> {
  const { name, version } = inspection.manifest;
  // An existing CLI might take any word as a reason to start its work, so only the part that bootline added is run.
  const hasRecordedHelp = inspection.commands.some(({ path: words, spec }) => words === "" && spec && !spec.foreign);
  const probes = project.bin ? [["__install", "--help"]] : [["--version"], ...(hasRecordedHelp ? [["--help"]] : [])];
  for (const args of probes) {
    const { code, stdout, output } = await run(args);
    if (code === 0 && (args[0] === "--version" ? stdout.split(/\r?\n/).includes(version) : stdout.includes(name)))
      continue;
    if (code === 0 && args[0] === "--version")
      throw new CliError(`${path} is version ${stdout.trim()}, but the app is now ${version}`, {
        hint: "Build it again.",
      });
    throw new CliError(
      `the smoke test failed: "${name} ${args.join(" ")}" ended with code ${code}${output ? `:\n${output.slice(-2000)}` : ""}`,
    );
  }
}

/** Has the program import every command and run none. */
async function checkImports({ inspection, project }: PreparedApp, run: Run, target: Target): Promise<void> {
  const excused = inspection.commands.flatMap(({ source, isExcused }) => (isExcused ? [source] : []));
  // A parse() that was left in a command file then only prints help, as it does when the definitions are read.
  const { code, stdout, output } = await run(["--help", "--help"], {
    [ROLE_VARIABLE]: JSON.stringify({ role: "check", excused }),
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

/** Node, which most users of the `js` target have, or else the tool's own Bun. */
async function scriptRuntime({ inspection }: PreparedApp, env: Env): Promise<{ file: string; env: Env }> {
  const [found] = findOnPath("node");
  const answer = found && (await runProgram(found, ["-p", "process.version + process.execPath"])).stdout.trim();
  const [, version = "", file = ""] = /^v(\d+\.\d+\.\d+)(.*)$/s.exec(answer || "") ?? [];
  const fits = [">=20.19", inspection.manifest.requires?.node ?? "*"].every((range) => satisfies(version, range));
  return fits && !isOnlyForBun(inspection.manifest) ? { file: realpathSync(file), env } : ownBun(env);
}

function lendExternals({ project }: PreparedApp, folder: string): number {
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
