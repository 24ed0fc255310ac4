import { withEnv } from "../process/env.ts";
import { EXECUTABLE, isBun } from "../process/runtime.ts";
import { replaceProcess } from "./programs.ts";

/** The entry of a `js` target with `bootline.execArgv`: calls `launch` in a runtime that has those flags. */
export async function withFlags(wanted: { node?: string[]; bun?: string[] }, launch: () => unknown): Promise<void> {
  const missing = (wanted[isBun ? "bun" : "node"] ?? []).filter((flag) => !process.execArgv.includes(flag));
  if (missing.length === 0) return void launch();
  const [, script = "", ...argv] = process.argv;
  const args = [...process.execArgv, ...missing, script, ...(isBun ? ["--"] : []), ...argv];
  const env = withEnv(process.env, { BUN_BE_BUN: isBun ? "1" : undefined });
  await replaceProcess(EXECUTABLE, args, env);
}
