import { join } from "node:path";
import { EXECUTABLE } from "../../../runtime/host/process/runtime.ts";
import type { PreparedApp } from "../prepare/prepared-app.ts";
import type { Toolchain } from "../sdk.ts";
import type { Target } from "../targets.ts";
import { copyProject } from "./second-location.ts";
import { type Runnable, type SourceProgram, sourceOnBun, sourceProgram } from "./source-program.ts";

export interface SourceRuns {
  readonly source: SourceProgram;
  /** Its runtime also runs the `js` target. */
  readonly forScripts: SourceProgram;
  /** The further runs that show what varies. Noise may come out alike by chance, so a difference must outlast them all. */
  readonly reruns: readonly (() => Runnable | Promise<Runnable>)[];
  remove(): void;
}

const LAST_PLAIN_RUNS = 5;

/** `runtime` is one for which the app has been analysed already. */
export async function prepareSourceRuns(
  app: PreparedApp,
  runtime: Target["runtime"],
  scratch: string,
): Promise<SourceRuns> {
  const usesBun = (await app.analyse(runtime)).usesBun?.() ?? false;
  const forScripts = await sourceProgram(app, join(scratch, "source"));
  const source = usesBun ? await sourceOnBun(app) : forScripts;
  const move = async (): Promise<Runnable> => {
    const second = { ...app, project: copyProject(app.project, join(scratch, "second")) };
    const program = usesBun ? await sourceOnBun(second) : await sourceProgram(second, join(scratch, "second-source"));
    return { ...program, secondRoot: second.project.root };
  };
  let moved: Promise<Runnable> | undefined;
  const reruns = [
    () => source,
    () => withFastClock(source, app.toolchain, 10, 50),
    () => (moved ??= move()),
    // A program with deadlines may fail under the first of these clocks.
    () => withFastClock(source, app.toolchain, 3, 1),
    ...Array.from({ length: LAST_PLAIN_RUNS }, () => () => source),
  ];
  return { source, forScripts, reruns, remove: forScripts.remove };
}

/** The same program, with clocks that run `speed` times as fast and gain `step` milliseconds at each reading. */
function withFastClock(source: SourceProgram, { sdk }: Toolchain, speed: number, step: number): Runnable {
  const script = join(sdk, "templates/node/fast-clock.cjs");
  const env = { ...source.env, BOOTLINE_CLOCK: `${speed},${step}` };
  if (source.runtime === EXECUTABLE)
    return { ...source, env, command: source.command.toSpliced(1, 0, `--preload=${script}`) };
  return {
    ...source,
    env: { ...env, NODE_OPTIONS: `--require=${JSON.stringify(script)} ${source.env.NODE_OPTIONS ?? ""}` },
  };
}
