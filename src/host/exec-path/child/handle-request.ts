import { adaptDiskModules } from "../../bun-compat/lazy-disk-modules.ts";
import { hideWorkerMessaging } from "../../bun-compat/node-globals.ts";
import { write } from "../../output/standard-streams.ts";
import { dropLauncherVariables, shareChangedVariables } from "../../process/env.ts";
import { EXECUTABLE, isBun } from "../../process/runtime.ts";
import { replaceProcess } from "../../system/programs.ts";
import { offerRuntime } from "../parent/offer-runtime.ts";
import { OPTIONS_VARIABLE, planStart } from "../plan-spawn.ts";
import { self, type Told } from "../protocol.ts";
import { actAsNode } from "./act-as-node.ts";

const DEEPEST = 16;

/** Acts on what this process was told. Returns true if it is to go on as the program. */
export async function takeRole(
  given: Told,
  name: string,
  prepareRuntime: () => void = prepareAppRuntime,
): Promise<boolean> {
  let told = given;
  if (!told.role) {
    const plan = planStart(
      { file: EXECUTABLE, args: process.argv.slice(2), env: process.env },
      told.main,
      told.depth ?? 0,
    );
    // The channel to a parent would not reach a further process, so there the flags are the lesser loss.
    if ((!plan.told || plan.told.options !== undefined) && !process.send)
      await replaceProcess(plan.file, plan.args, plan.env);
    process.argv.splice(2, process.argv.length, ...plan.args);
    told = { executable: EXECUTABLE, role: "runtime", ...plan.told, options: process.env[OPTIONS_VARIABLE] ?? null };
  }
  if (told.options === null) delete process.env[OPTIONS_VARIABLE];
  else if (told.options !== undefined) process.env[OPTIONS_VARIABLE] = told.options;
  shareChangedVariables();
  dropLauncherVariables();

  if (told.role === "runtime") {
    hideWorkerMessaging();
    prepareRuntime();
    actAsNode(process.argv.slice(2));
    return false;
  }
  self.depth = told.depth ?? 0;
  if (self.depth > DEEPEST) {
    write(
      2,
      `error: ${name} has started itself ${DEEPEST} times over, and is stopped\nIf it needs flags for its runtime, give them under "bootline.execArgv".\n`,
    );
    process.exit(1);
  }
  process.execArgv = [...new Set([...process.execArgv, ...(told.flags ?? [])])];
  return true;
}

function prepareAppRuntime(): void {
  offerRuntime();
  if (isBun) adaptDiskModules();
}
