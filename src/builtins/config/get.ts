import { findSetting, readConfig, standingOf, valueWords } from "../../config/effective-values.ts";
import { KEY } from "../../config/key-argument.ts";
import { Settings } from "../../config/key-index.ts";
import { defineCommand } from "../../define/command.ts";
import { CliError } from "../../errors.ts";
import { sessionOf } from "../../program/session.ts";

export default defineCommand({
  args: { key: KEY },
  async run(context) {
    const session = sessionOf(context);
    const settings = new Settings(session, true);
    const setting = await findSetting(session, settings, context.args.key);
    const report = await readConfig(session, settings);
    for (const problem of report.problems) session.output.warn(problem);
    const standing = await standingOf(session, setting, report);
    if (standing.problem) throw new CliError(standing.problem);
    if (standing.source === "unset") throw new CliError(`${standing.key} is not set`);
    return standing;
  },
  print({ value, source, from }, context) {
    // Not through the console, which would copy a secret to the log.
    for (const word of valueWords(value)) sessionOf(context).output.write(1, `${word}\n`);
    context.log.debug(`from ${from ?? `the ${source}`}`);
  },
});
