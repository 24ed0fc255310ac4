import { existsSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { attempt } from "../errors.ts";
import { EXECUTABLE_SUFFIX } from "../host/system/programs.ts";
import type { PathEdit } from "../host/user-path/path-edits.ts";
import { type Receipt, readReceipt, writeReceipt } from "./receipt.ts";

/**
 * Several apps may be installed in one folder, which must stay on PATH until the last has gone. So an app that leaves gives
 * its edits to the receipt of one that stays. Returns the edits that are to be undone now.
 */
export function handOverPathEdits(executable: string, { pathEdits, createdFolder }: Receipt): readonly PathEdit[] {
  const heir = otherInstalls(executable)[0];
  if (!heir) return pathEdits;
  const receipt = attempt(() => readReceipt(heir));
  // The receipt is another user's, or damaged. That app still needs the folder.
  if (!receipt) return [];
  // Each app has a line of its own in a shell's file. The line that stays takes over the duty to delete a file that we made.
  const twinOf = (edit: PathEdit, among: readonly PathEdit[]): PathEdit | undefined =>
    among.find(
      (other) =>
        edit.kind === "file" &&
        other.kind === "file" &&
        (other.file === edit.file || areFishFiles(edit.file, other.file)),
    );
  const kept = receipt.pathEdits.map((edit) => ({
    ...edit,
    created: edit.created || twinOf(edit, pathEdits)?.created === true,
  }));
  const given = pathEdits.filter((edit) => !twinOf(edit, receipt.pathEdits));
  attempt(() =>
    writeReceipt(heir, {
      ...receipt,
      pathEdits: [...given, ...kept],
      createdFolder: receipt.createdFolder ?? createdFolder,
    }),
  );
  return pathEdits.filter((edit) => !given.includes(edit));
}

/** For fish each app has a whole file of its own, in one folder. */
function areFishFiles(a: string, b: string): boolean {
  return a.endsWith(".fish") && dirname(a) === dirname(b);
}

function otherInstalls(executable: string): string[] {
  const folder = dirname(executable);
  return readdirSync(folder)
    .flatMap((name) => /^\.(.+)-install$/.exec(name)?.[1] ?? [])
    .filter((app) => existsSync(join(folder, `.${app}-install`, "receipt.json")))
    .map((app) => join(folder, app + EXECUTABLE_SUFFIX))
    .filter((file) => file !== executable && existsSync(file));
}
