import { checkArguments, checkOptions } from "./check-values.ts";
import type { LoadedCommand } from "./command.ts";
import { isCommandName } from "./names.ts";
import {
  BOOLEAN,
  checkShape,
  FUNCTION,
  isRecord,
  isStrings,
  OBJECT,
  type Refuse,
  type Rule,
  refuser,
  type Shape,
  STRING,
} from "./shape.ts";

export const ALIASES: Rule = ["a list of command names", (names) => isStrings(names) && names.every(isCommandName)];

const COMMAND: Shape = {
  description: STRING,
  args: OBJECT,
  options: OBJECT,
  aliases: ALIASES,
  examples: [
    "a list of strings or of { command, description }",
    (list) => Array.isArray(list) && list.every(isExample),
  ],
  hidden: BOOLEAN,
  raw: BOOLEAN,
  run: FUNCTION,
  print: FUNCTION,
};

interface CommandPlace {
  /** The file to name in an error. */
  readonly source: string;
  readonly isGroup: boolean;
  readonly isRoot: boolean;
  readonly globalOptions: readonly string[];
}

/** Returns the definition if it is sound, and otherwise throws an error that names its file. */
export function checkCommand(value: unknown, place: CommandPlace): LoadedCommand {
  const refuse: Refuse = refuser(place.source);
  if (!isRecord(value))
    refuse(
      "the default export is not a command",
      "Write export default defineCommand({ … }), or start the file's name with _ if it is no command.",
    );
  checkShape(value, COMMAND, "the command", refuse);
  const command: LoadedCommand = value;
  if (!command.run && (!place.isGroup || command.args || command.options || command.print || command.raw)) {
    refuse('the command has no "run" function');
  }
  if (command.raw && (command.args || command.options || command.print)) {
    refuse('a raw command gets its words unparsed, so it cannot have "args", "options" or "print"');
  }
  if (command.print && command.options && "json" in command.options) {
    refuse('a command with "print" gets --json, so it cannot have an option named "json"');
  }
  checkArguments(command.args ?? {}, refuse);
  checkOptions(command.options ?? {}, place.globalOptions, refuse);
  const version = Object.entries(command.options ?? {}).find(
    ([name, { short }]) => name === "version" || short === "V",
  );
  if (version && place.isRoot) refuse(`option "${version[0]}" takes -V or --version, which are built in at the root`);
  return command;
}

function isExample(example: unknown): boolean {
  return typeof example === "string" || (isRecord(example) && typeof example.command === "string");
}
