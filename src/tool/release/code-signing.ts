import { chmodSync, copyFileSync, mkdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { CliError, messageOf } from "../../runtime/errors.ts";
import { withProgress } from "../../runtime/host/output/progress.ts";
import { findOnPath, runProgram } from "../../runtime/host/system/programs.ts";
import { checkBinary } from "../toolchain/check/binary.ts";
import type { PreparedApp } from "../toolchain/prepare/prepared-app.ts";
import type { BinaryTarget } from "../toolchain/targets.ts";

/** Runs the author's `sign` command on a copy of `binary` in `folder`. Returns the file to release. */
export async function signBinary(
  app: PreparedApp,
  target: BinaryTarget,
  binary: string,
  folder: string,
): Promise<string> {
  const { root, settings } = app.project;
  const [program, ...args] = (target.os !== "linux" && settings.sign?.[target.os]) || [];
  if (!program) return binary;
  const copy = join(folder, basename(binary));
  mkdirSync(folder, { recursive: true });
  copyFileSync(binary, copy);
  try {
    const file = /[\\/]/.test(program) ? program : (findOnPath(program)[0] ?? program);
    const { code, output } = await withProgress(`Signing ${target.name}`, () =>
      runProgram(file, [...args, copy], { cwd: root, signal: app.toolchain.signal }),
    );
    // The command's arguments may hold a password, so only the program is named.
    if (code !== 0) throw new CliError(`${program} ended with exit code ${code}\n${output.slice(-2000)}`.trim());
    checkBinary(copy, target);
  } catch (error) {
    throw new CliError(`cannot sign ${target.name}: ${messageOf(error)}`, { hint: "Nothing was released." });
  }
  if (readFileSync(copy).equals(readFileSync(binary)))
    throw new CliError(`"bootline.sign" left the binary of ${target.name} unchanged`, {
      hint: "Nothing was released. The command must sign its last argument in place.",
    });
  chmodSync(copy, 0o755);
  return copy;
}
