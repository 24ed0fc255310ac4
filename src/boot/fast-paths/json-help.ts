import { joinWords } from "../../define/names.ts";
import { usageError } from "../../errors.ts";
import { isUnread } from "../../program/catalog.ts";
import { loadGroups } from "../../program/groups.ts";
import { describeTree } from "../../program/help/data.ts";
import { parseWords } from "../../program/parse.ts";
import { groupSpec } from "../../program/spec.ts";
import type { Run } from "../run/state.ts";
import { reparseBuiltinFlags } from "../stages/builtin-flags.ts";
import { captureConsole } from "../stages/console-capture.ts";
import { attachPlugins } from "../stages/plugins.ts";

/** Answers `help --json [words]`. False if the words name no command, which the full path explains. */
export async function answerJsonHelp(run: Run): Promise<boolean> {
  if (run.route.entry.isGroup) await attachPlugins(run);
  // Without a build, definitions have to be imported, and may print as they load.
  if (!run.app.catalog.root.isChecked || run.route.groups.some(isUnread)) captureConsole(run);
  if (run.route.groups.some(isUnread)) await loadGroups(run);
  const { route, app, output } = run;
  if (route.unmatched !== undefined) return false;
  const spec = { ...groupSpec(), json: true };
  await reparseBuiltinFlags(run, spec);
  const { operands } = parseWords(route, app.manifest, spec);
  const data = await describeTree(run, operands);
  if (!data) throw usageError(`"${joinWords(app.manifest.name, route.entry.path)}" has no command "${operands[0]}"`);
  await output.device.answer(`${JSON.stringify(data, null, 2)}\n`);
  return true;
}
