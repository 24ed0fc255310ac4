import { defineCommand } from "../../define/command.ts";
import { printLine } from "../../host/output/progress.ts";
import { pluginStatuses, statusLines } from "../../plugins/status.ts";
import { sessionOf } from "../../program/session.ts";

export default defineCommand({
  run: (context) => pluginStatuses(sessionOf(context), { load: false }),
  print: (statuses) => printLine(statuses.flatMap(statusLines).join("\n") || "No plugins are installed."),
});
