import { effectiveValueOf, findConfigOption, readConfig } from "../../config/effective-values.ts";
import { userFile } from "../../config/find-files.ts";
import { ConfigKeyIndex, type ConfigOption, KEY } from "../../config/key-index.ts";
import { storeValue } from "../../config/store.ts";
import { defineCommand, type LoadedCommand } from "../../define/command.ts";
import { usageError } from "../../errors.ts";
import { printLine } from "../../host/output/progress.ts";
import { defaultExport } from "../../program/load.ts";
import { type Session, sessionOf } from "../../program/session.ts";
import { resolveValues } from "../../program/values/convert.ts";
import { type Definition, type Input, optionInputs } from "../../program/values/inputs.ts";

export default defineCommand({
  args: {
    key: KEY,
    value: {
      type: "string",
      variadic: true,
      secret: true,
      description: "Several for a list, and KEY=VALUE for a map. With none, it is read from stdin or a prompt",
    },
  },
  async run(context) {
    const session = sessionOf(context);
    const index = new ConfigKeyIndex(session, true);
    // A word that is rejected may be a secret in the wrong place, so no error here repeats the key or the value.
    const setting = await findConfigOption(session, index, context.args.key, "the first argument");
    const { key, spec, entry } = setting;
    const typed = context.args.value;
    const texts =
      typed.length > 0
        ? typed
        : await (await import("../../config/read-value.ts")).readValue(setting, context.interactive);
    if (spec.secret) for (const text of texts) context.log.mask(text);
    if (texts.length > 1 && !spec.many)
      throw usageError(`${key} takes one value, not ${texts.length}`, "Put a value with spaces in quotes.");

    const definition = { ...(await definitionOf(session, setting)), secret: true };
    const [option] = optionInputs({ value: definition }, entry.path, new Map([["value", texts]]));
    const input = { ...(option as Input), label: key, texts };
    await resolveValues([input], "");
    // The file stores the input of `parse`, not its result.
    const { value } = await resolveValues([{ ...input, definition: { ...definition, parse: undefined } }], "");
    await storeValue(session, index, setting, value);

    const { source, from } = await effectiveValueOf(session, setting, await readConfig(session, index));
    if (source !== "user") session.output.warn(`here, ${key} still comes from ${from}`);
    if (spec.deprecated) session.output.warn(`${key} is deprecated. ${spec.deprecated}`);
    return { key, file: userFile(session) };
  },
  print: ({ key, file }) => printLine(`Set ${key} in ${file}`),
});

/** Loads the option's definition, since no manifest has its `parse` function. */
async function definitionOf({ app }: Session, { entry, spec }: ConfigOption): Promise<Definition> {
  if (app.manifest.options.includes(spec)) return (await app.loadCli()).options?.[spec.name] as Definition;
  const { sharedOptions, options } = defaultExport(await entry.load?.()) as LoadedCommand;
  return (sharedOptions?.[spec.name]?.config ? sharedOptions : options)?.[spec.name] as Definition;
}
