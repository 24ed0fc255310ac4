import { stripVTControlCharacters } from "node:util";
import type { CommanderCommand } from "../../../runtime/program/commander-command.ts";
import type { CommanderHelp, CommandSpec } from "../../../runtime/program/spec.ts";

/** Adds what a Commander command's help says, and that of its subcommands, so that its pages can say the same. */
export function withCommanderHelp(spec: CommandSpec, command: CommanderCommand): CommandSpec {
  const children = Object.entries(spec.commander ?? {}).map(([name, child]) => {
    const inner = command.commands.find((each) => each.name() === name);
    return [name, inner ? withCommanderHelp(child, inner) : child];
  });
  return { ...spec, commander: Object.fromEntries(children), commanderHelp: helpOf(command) };
}

function helpOf(command: CommanderCommand): CommanderHelp {
  const help = command.createHelp();
  const rows = <T>(items: readonly T[], term: (item: T) => string, text: (item: T) => string): [string, string][] =>
    items.map((item) => [stripVTControlCharacters(term(item)), stripVTControlCharacters(text(item))]);
  return {
    usage: command.usage(),
    description: stripVTControlCharacters([command.description(), ...addedText(command)].filter(Boolean).join("\n\n")),
    args: rows(
      help.visibleArguments(command),
      (arg) => help.argumentTerm(arg),
      (arg) => help.argumentDescription(arg),
    ),
    options: rows(
      help.visibleOptions(command),
      (option) => help.optionTerm(option),
      (option) => help.optionDescription(option),
    ),
  };
}

/** The texts of `addHelpText`, which Commander gives only to whoever prints the help. */
function addedText(command: CommanderCommand): string[] {
  const written: string[] = [];
  const context = { error: false, command, write: (text: string) => written.push(text) };
  for (const event of ["beforeHelp", "afterHelp"]) (command as unknown as NodeJS.EventEmitter).emit(event, context);
  return written.map((text) => text.replace(/^\n+|\s+$/g, ""));
}
