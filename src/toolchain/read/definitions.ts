import { existsSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { APP_NAME } from "../../define/check-cli.ts";
import { CliError } from "../../define/cli-error.ts";
import { isAppName, joinWords, parentOf, unscoped } from "../../define/names.ts";
import { blankEnvironment } from "../../host/system/machine.ts";
import { ownBun } from "../../host/system/package-manager.ts";
import { runProgram } from "../../host/system/programs.ts";
import type { AppManifest, PackageFacts } from "../../program/app.ts";
import type { CommandSpec } from "../../program/spec.ts";
import { validRange } from "../../vendor/semver.ts";
import { pathFrom } from "../paths.ts";
import type { Toolchain } from "../sdk.ts";
import { type CommandFile, scanCommands } from "./command-files.ts";
import type { Project } from "./project.ts";
import { runtimeTsconfig } from "./tsconfig.ts";

const TIMEOUT = 120_000;

export interface InspectionRequest {
  readonly root: string;
  readonly cli: Omit<CommandFile, "path"> | undefined;
  readonly files: readonly CommandFile[];
  readonly facts: PackageFacts;
}

export interface InspectedCommand {
  readonly path: string;
  /** Its file, from the project's folder or for a builtin from bootline's. Empty for a group with no file. */
  readonly source: string;
  readonly builtin: boolean;
  readonly isGroup: boolean;
  /** Absent if the file threw as it loaded. */
  readonly spec?: CommandSpec;
  readonly problem?: string;
  /** It may have thrown only for want of a variable or a file that its user has. */
  readonly isExcused?: boolean;
}

export interface Inspection {
  readonly manifest: AppManifest;
  readonly commands: readonly InspectedCommand[];
  /** The files of all the modules that were imported on the way. */
  readonly loaded?: readonly string[];
}

/** The flags that make Bun run an app's sources as a build would see them. */
export async function sourceFlags(project: Project, sdk: string): Promise<string[]> {
  const tsconfig = await runtimeTsconfig(project);
  const hooks = `--preload=${join(sdk, "src/toolchain/read/source-preload.ts")}`;
  return ["--no-env-file", "--no-install", hooks, ...(tsconfig ? [`--tsconfig-override=${tsconfig}`] : [])];
}

/** A command that cannot load from source cannot in any build. */
export function refuseBrokenCommands({ commands }: Inspection): void {
  const problems = commands.flatMap(({ problem, isExcused }) => (problem && !isExcused ? [problem] : []));
  if (problems.length === 0) return;
  throw new CliError(`a command cannot load:\n  ${problems.join("\n  ")}`, {
    hint: 'The build imports each command in an empty folder. Move its work into "run".',
  });
}

/**
 * Reads the app's definitions. They are imported in another process, with no variables and in an empty folder,
 * so that nothing of this machine can get into the manifest.
 */
export async function inspectProject(project: Project, { sdk, signal }: Toolchain): Promise<Inspection> {
  const { json, entry, root, bin } = project;
  const request: InspectionRequest = {
    root,
    cli: bin ? undefined : { file: entry, source: pathFrom(root, entry) },
    files: bin ? [] : scanCommands(project),
    facts: { name: bin ?? unscoped(json.name ?? ""), version: json.version ?? "0.0.0", description: json.description },
  };
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), "bootline-")));
  try {
    const [home, cwd] = [join(scratch, "home"), join(scratch, "cwd")];
    for (const folder of [home, cwd]) mkdirSync(folder);
    writeFileSync(join(scratch, "request.json"), JSON.stringify(request));
    const { file, env } = ownBun({ ...blankEnvironment(home), BUN_RUNTIME_TRANSPILER_CACHE_PATH: "0" });
    const args = [
      ...(await sourceFlags(project, sdk)),
      join(sdk, "src/toolchain/read/definitions-process.ts"),
      scratch,
    ];
    const { output } = await runProgram(file, args, { cwd, env, signal, timeout: TIMEOUT, killSignal: "SIGKILL" });
    if (!existsSync(join(scratch, "answer.json"))) throw stuck(scratch, output);
    // A default such as join(homedir(), ".acme") then reads well in help. Its real value is computed at run time.
    const inJson = (path: string): string => JSON.stringify(path).slice(1, -1);
    const text = readFileSync(join(scratch, "answer.json"), "utf8");
    const answer = JSON.parse(
      text
        .replaceAll(inJson(home), "~")
        .replaceAll(inJson(cwd), ".")
        .replaceAll(inJson(join(root, "/")), ""),
    );
    if (answer.error) throw new CliError(answer.error, { hint: answer.hint });
    const loaded = JSON.parse(readFileSync(join(scratch, "loaded.json"), "utf8")) as string[];
    return checkInspection({ ...(answer as Inspection), loaded }, request.cli?.source ?? "package.json");
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

function stuck(scratch: string, output: string): CliError {
  const progress = join(scratch, "progress");
  const source = existsSync(progress) ? readFileSync(progress, "utf8").split("\n").at(-1) : undefined;
  if (!source) return new CliError(`cannot read the app's definitions:\n${output}`);
  return new CliError(
    `${source} ended the process or never finished loading${output ? `:\n${output.slice(-1000)}` : ""}`,
    {
      hint: 'The build imports it to read its definition. Move its work into "run", and drop any call of parse() or run().',
    },
  );
}

function checkInspection(inspection: Inspection, cliSource: string): Inspection {
  const { manifest, commands } = inspection;
  if (!isAppName(manifest.name)) {
    throw new CliError(`${JSON.stringify(manifest.name)} cannot be the app's name, which must be ${APP_NAME[0]}`, {
      hint: `Set "name" in package.json or in ${cliSource}.`,
    });
  }
  for (const [runtime, range] of Object.entries(manifest.requires ?? {})) {
    if (validRange(range) === null)
      throw new CliError(`${cliSource}: "requires.${runtime}" is not a semver range: "${range}"`);
  }
  const owners = new Map(commands.map(({ path, source }) => [path, source || `the group "${path}"`]));
  for (const { path, source, spec } of commands) {
    for (const alias of path ? (spec?.aliases ?? []) : []) {
      const words = joinWords(parentOf(path), alias);
      if (owners.has(words)) throw new CliError(`${source}: the alias "${alias}" is taken by ${owners.get(words)}`);
      owners.set(words, source);
    }
  }
  for (const { path, source, spec } of commands) {
    for (const { name, config } of [
      ...(spec?.options ?? []),
      ...(spec?.shared ?? []),
      ...(path ? [] : manifest.options),
    ]) {
      const rival = config && commands.find((each) => each.path === joinWords(path, name) && !each.builtin);
      if (rival)
        throw new CliError(
          `${source || cliSource}: in a config file, the option "${name}" would have the key of the command "${rival.path}"`,
        );
    }
  }
  for (const [flag, words] of Object.entries(manifest.aliases ?? {})) {
    const word = words.split(" ")[0] ?? "";
    if (owners.has(word) || word === "help" || word.startsWith("-") || manifest.rootTakesArguments) continue;
    if (!manifest.builtins?.includes("plugins"))
      throw new CliError(`${cliSource}: the alias ${flag} stands for "${words}", which is not a command`);
  }
  return inspection;
}
