import { type EffectiveValue, effectiveValues, readConfig } from "../../config/effective-values.ts";
import { ConfigKeyIndex } from "../../config/key-index.ts";
import { defineCommand } from "../../define/command.ts";
import { paintFor } from "../../host/output/terminal.ts";
import { sessionOf } from "../../program/session.ts";
import { escapeControls } from "../../text/escape.ts";

export default defineCommand({
  async run(context) {
    const session = sessionOf(context);
    const index = new ConfigKeyIndex(session, true);
    const report = await readConfig(session, index);
    const rows = await effectiveValues(session, index, report);
    for (const problem of [...report.problems, ...rows.flatMap(({ problem }) => problem ?? [])])
      session.output.warn(problem);
    return rows;
  },
  print(rows) {
    const paint = paintFor(1);
    const widest = (text: (effective: EffectiveValue) => string): number =>
      Math.min(40, Math.max(...rows.map((each) => text(each).length)));
    const [keys, values] = [widest(({ key }) => key), widest(shown)];
    for (const each of rows)
      console.log(
        `${each.key.padEnd(keys)}  ${shown(each).padEnd(values)}  ${paint("dim", escapeControls(each.from ?? each.source))}`,
      );
    if (rows.length === 0) console.log("There is nothing to configure.");
  },
});

function shown({ value, secret, source, problem }: EffectiveValue): string {
  if (problem) return "(invalid)";
  if (source === "unset") return "-";
  return secret
    ? "***"
    : typeof value === "string" && /^[ -~]+$/.test(value)
      ? value
      : escapeControls(JSON.stringify(value));
}
