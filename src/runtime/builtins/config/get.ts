import { effectiveValueOf, findConfigOption, readConfig, toArguments } from "../../config/effective-values.ts";
import { ConfigKeyIndex, KEY } from "../../config/key-index.ts";
import { defineCommand } from "../../define/command.ts";
import { CliError } from "../../errors.ts";
import { sessionOf } from "../../program/session.ts";
import { escapeLines } from "../../text/escape.ts";

export default defineCommand({
  args: { key: KEY },
  async run(context) {
    const session = sessionOf(context);
    const index = new ConfigKeyIndex(session, true);
    const setting = await findConfigOption(session, index, context.args.key);
    const report = await readConfig(session, index);
    for (const problem of report.problems) session.output.warn(problem);
    const effective = await effectiveValueOf(session, setting, report);
    if (effective.problem) throw new CliError(effective.problem);
    if (effective.source === "unset") throw new CliError(`${effective.key} is not set`);
    return effective;
  },
  print({ value, source, from }, context) {
    // `console.log` could copy a secret to the log.
    const { output } = sessionOf(context);
    // A script gets the value as it is. A terminal must not act on what a project's file holds.
    for (const word of toArguments(value))
      output.write(1, `${output.device.isTerminal(1) ? escapeLines(word) : word}\n`);
    context.log.debug(`from ${from ?? `the ${source}`}`);
  },
});
