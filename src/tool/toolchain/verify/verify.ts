import { statSync } from "node:fs";
import { join } from "node:path";
import { CliError } from "../../../runtime/errors.ts";
import { withProgress } from "../../../runtime/host/output/progress.ts";
import { withEmptyFolder } from "../check/isolation.ts";
import type { PreparedApp } from "../prepare/prepared-app.ts";
import type { VerifyCase } from "../read/settings.ts";
import { type Build, builtProgram } from "./built-program.ts";
import { CaseRunner, type RunRecord } from "./case-runner.ts";
import { type Difference, findDifference } from "./compare.ts";
import { type Runnable, sourceProgram } from "./source-program.ts";

// Analysis cannot prove that a build behaves as its source does, so this folder checks it by running both. The source
// runs on a plain Node, before and after the builds. Whatever differs between those two runs, such as a clock or a random
// name, is noise. A build must match the source in everything else: exit code, stdout and the files written.

/** Noise may give the same text twice by chance, so the source gets this many runs before a difference is believed. */
const MAX_SOURCE_RUNS = 5;
const KEPT_OUTPUT = 2 ** 16;

export interface CaseResult extends VerifyCase {
  readonly source: Outcome & { readonly runs: number };
  /** Empty if the source itself did not end. */
  readonly targets: readonly (Outcome & { readonly target: string; readonly difference?: Difference | undefined })[];
}

export interface Outcome {
  readonly exitCode: number | null;
  /** The last 64 KiB of each stream. */
  readonly stdout: string;
  readonly stderr: string;
  readonly written: number;
}

export interface Verification {
  readonly name: string;
  readonly isSame: boolean;
  /** What the source ran on, such as "Node 24.23.0". */
  readonly sourceRuntime: string;
  /** False where the system cannot hide the source from a build. */
  readonly isSourceHidden: boolean;
  readonly timeout: number;
  readonly cases: readonly CaseResult[];
}

/** Refuses a case that cannot run, before any time is spent on building. */
export function checkCases(cases: readonly VerifyCase[]): void {
  for (const { in: folder } of cases) {
    if (folder !== undefined && !statSync(folder, { throwIfNoEntry: false })?.isDirectory())
      throw new CliError(`there is no folder ${folder} to run in`, {
        hint: 'A case\'s "in" starts from the folder of package.json, and --in from the working directory.',
      });
  }
}

/** Runs each case from source and as each build. A case's `in` is an absolute path. */
export function verifyBuilds(
  app: PreparedApp,
  builds: readonly Build[],
  cases: readonly VerifyCase[],
  timeout: number,
): Promise<Verification> {
  const { name } = app.inspection.manifest;
  return withEmptyFolder(app.project.root, app.toolchain.cache, async (scratch) => {
    const source = await sourceProgram(app, join(scratch, "source"));
    try {
      const programs: Runnable[] = [];
      for (const build of builds) programs.push(await builtProgram(app, build, source, scratch));
      const results: CaseResult[] = [];
      for (const [index, each] of cases.entries()) {
        const runner = new CaseRunner(app, each, scratch, timeout, source.rootAlias);
        const label = `Verifying case ${index + 1} of ${cases.length}`;
        results.push(await withProgress(label, () => verifyCase(each, runner, source, programs)));
        runner.clear();
      }
      return {
        name,
        isSame: results.every(({ targets }) => targets.length > 0 && targets.every(({ difference }) => !difference)),
        sourceRuntime: source.name,
        isSourceHidden: programs.every(({ isIsolated }) => isIsolated),
        timeout,
        cases: results,
      };
    } finally {
      source.remove();
    }
  });
}

async function verifyCase(
  verifyCase: VerifyCase,
  runner: CaseRunner,
  source: Runnable,
  programs: readonly Runnable[],
): Promise<CaseResult> {
  const first = await runner.run(source);
  if (first.exitCode === null) return { ...verifyCase, source: { ...outcomeOf(first), runs: 1 }, targets: [] };
  const observed: RunRecord[] = [];
  for (const program of programs) observed.push(await runner.run(program));

  const samples = [first];
  let runs = 1;
  let differences: (Difference | undefined)[];
  do {
    const sample = await runner.run(source);
    runs++;
    if (sample.exitCode !== null) samples.push(sample);
    differences = await Promise.all(observed.map((each) => findDifference(samples, each)));
  } while (runs < MAX_SOURCE_RUNS && differences.some((each) => each && each.kind !== "limit"));

  const targets = observed.map((each, at) => ({
    target: (programs[at] as Runnable).name,
    ...outcomeOf(each),
    difference: differences[at],
  }));
  return { ...verifyCase, source: { ...outcomeOf(first), runs }, targets };
}

function outcomeOf({ exitCode, stdout, stderr, written }: RunRecord): Outcome {
  return { exitCode, stdout: stdout.slice(-KEPT_OUTPUT), stderr: stderr.slice(-KEPT_OUTPUT), written };
}
