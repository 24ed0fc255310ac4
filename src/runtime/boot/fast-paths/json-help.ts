import { joinWords } from "../../define/names.ts";
import { usageError } from "../../errors.ts";
import { isUninspected } from "../../program/catalog.ts";
import { loadGroups } from "../../program/groups.ts";
import { describeTree } from "../../program/help/data.ts";
import { parseArgv } from "../../program/parse.ts";
import { groupSpec } from "../../program/spec.ts";
import { advance, type Run } from "../run/state.ts";
import { settleBuiltinFlags } from "../stages/argv.ts";
import { captureConsole } from "../stages/capture.ts";
import { attachPlugins } from "../stages/program.ts";

/** Answers `help --json [command]`. Returns false if argv names no command; the full pipeline reports that. */
export async function answerJsonHelp(start: Run): Promise<boolean> {
  let run = start.route.entry.isGroup ? await attachPlugins(start) : start;
  // Without a build, definitions have to be imported, and may print as they load.
  const mustImport = run.route.groups.some(isUninspected);
  if (mustImport || !run.app.catalog.root.isChecked) await captureConsole(run);
  if (mustImport) run = advance(run, await loadGroups(run));
  const { route, app, output } = run;
  if (route.unmatched !== undefined) return false;
  const spec = { ...groupSpec(), json: true };
  run = await settleBuiltinFlags(run, spec);
  const { operands } = await parseArgv(route, app.manifest, spec);
  const data = await describeTree(run, operands);
  if (!data) throw usageError(`"${joinWords(app.manifest.name, route.entry.path)}" has no command "${operands[0]}"`);
  output.device.write(1, `${JSON.stringify(data, null, 2)}\n`);
  return true;
}
