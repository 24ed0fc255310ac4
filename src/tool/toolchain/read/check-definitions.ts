import { APP_NAME } from "../../../runtime/define/check-cli.ts";
import { isAppName, joinWords, parentOf } from "../../../runtime/define/names.ts";
import { CliError } from "../../../runtime/errors.ts";
import { validRange } from "../../../runtime/vendor/semver.ts";
import type { Inspection } from "./inspection.ts";

export function checkInspection(inspection: Inspection, cliSource: string): Inspection {
  const { manifest, commands } = inspection;
  if (!isAppName(manifest.name)) {
    throw new CliError(`${JSON.stringify(manifest.name)} cannot be the app's name, which must be ${APP_NAME[0]}`, {
      hint: `Set "name" in package.json or in ${cliSource}.`,
    });
  }
  for (const [runtime, range] of Object.entries(manifest.requires ?? {})) {
    if (validRange(range) === null)
      throw new CliError(`${cliSource}: "requires.${runtime}" is not a semver range: "${range}"`);
  }
  const owners = new Map(commands.map(({ path, source }) => [path, source || `the group "${path}"`]));
  for (const { path, source, spec } of commands) {
    for (const alias of path ? (spec?.aliases ?? []) : []) {
      const words = joinWords(parentOf(path), alias);
      if (owners.has(words)) throw new CliError(`${source}: the alias "${alias}" is taken by ${owners.get(words)}`);
      owners.set(words, source);
    }
  }
  for (const { path, source, spec } of commands) {
    const options = [...(spec?.options ?? []), ...(spec?.shared ?? []), ...(path ? [] : manifest.options)];
    for (const { name, config } of options) {
      const rival = config && commands.find((each) => each.path === joinWords(path, name) && !each.builtin);
      if (rival)
        throw new CliError(
          `${source || cliSource}: in a config file, the option "${name}" would have the key of the command "${rival.path}"`,
        );
    }
  }
  for (const [flag, words] of Object.entries(manifest.aliases ?? {})) {
    const word = words.split(" ")[0] ?? "";
    if (owners.has(word) || word === "help" || word.startsWith("-") || manifest.rootTakesArguments) continue;
    if (!manifest.builtins?.includes("plugins"))
      throw new CliError(`${cliSource}: the alias ${flag} stands for "${words}", which is not a command`);
  }
  return inspection;
}
