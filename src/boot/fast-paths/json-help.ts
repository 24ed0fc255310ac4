import { joinWords } from "../../define/names.ts";
import { usageError } from "../../errors.ts";
import { isUninspected } from "../../program/catalog.ts";
import { loadGroups } from "../../program/groups.ts";
import { describeTree } from "../../program/help/data.ts";
import { parseArgv } from "../../program/parse.ts";
import { groupSpec } from "../../program/spec.ts";
import type { RunState } from "../run/state.ts";
import { reparseBuiltinFlags } from "../stages/builtin-flags.ts";
import { captureConsole } from "../stages/console-capture.ts";
import { attachPlugins } from "../stages/plugins.ts";

/** Answers `help --json [command]`. Returns false if argv names no command; the full pipeline reports that. */
export async function answerJsonHelp(run: RunState): Promise<boolean> {
  if (run.route.entry.isGroup) await attachPlugins(run);
  // Without a build, definitions have to be imported, and may print as they load.
  if (!run.app.catalog.root.isChecked || run.route.groups.some(isUninspected)) captureConsole(run);
  if (run.route.groups.some(isUninspected)) await loadGroups(run);
  const { route, app, output } = run;
  if (route.unmatched !== undefined) return false;
  const spec = { ...groupSpec(), json: true };
  await reparseBuiltinFlags(run, spec);
  const { operands } = parseArgv(route, app.manifest, spec);
  const data = await describeTree(run, operands);
  if (!data) throw usageError(`"${joinWords(app.manifest.name, route.entry.path)}" has no command "${operands[0]}"`);
  await output.device.printAll(`${JSON.stringify(data, null, 2)}\n`);
  return true;
}
