import { findCommandPath } from "../../config/apply.ts";
import type { LoadedCommand, LoadedContext } from "../../define/command.ts";
import { joinWords } from "../../define/names.ts";
import { CliError } from "../../errors.ts";
import { type CommandSpec, describeCommand } from "../../program/spec.ts";
import { resolveValues } from "../../program/values/convert.ts";
import {
  argumentInputs,
  type Definition,
  type Input,
  isMany,
  optionInputs,
  toTexts,
} from "../../program/values/inputs.ts";
import { didYouMean } from "../../text/suggest.ts";
import { resolveOptionSources } from "./option-sources.ts";
import type { Run } from "./state.ts";

interface Invocation {
  readonly args?: Record<string, unknown>;
  readonly options?: Record<string, unknown>;
}

type Definitions = Readonly<Record<string, Definition>>;

/** Resolves the values of `invoke`. They become text first, and then pass the same checks as a command line's. */
export async function readInvocation(
  run: Run,
  command: LoadedCommand,
  given: Invocation,
  outerInputs: readonly Input[],
): Promise<Pick<LoadedContext, "args" | "options" | "rest">> {
  if (typeof command?.run !== "function")
    throw new TypeError('invoke needs the default export of a command that has "run"');
  const title = joinWords(run.app.manifest.name, run.route.entry.path);
  const groups: LoadedCommand[] = [];
  for (let group: LoadedCommand | undefined = command; group; group = group.parent)
    if (group.sharedOptions) groups.push(group);
  const args = textsByName(given.args, command.args ?? {}, "argument");
  const definitions = Object.assign({}, ...groups.map((group) => group.sharedOptions), command.options);
  const options = textsByName(given.options, definitions, "option");
  const known: [string, CommandSpec][] = [];
  const inputsOf = async (owner: LoadedCommand, definitions: Definitions = {}): Promise<Input[]> => {
    const needsPath = Object.values(definitions).some(({ config }) => config);
    const path = needsPath ? await findCommandPath(run, owner) : undefined;
    if (path !== undefined) known.push([path, describeCommand(owner)]);
    return optionInputs(definitions, path, options);
  };
  const own = await inputsOf(command, command.options);
  const isOwn = ({ name }: Input): boolean => Object.hasOwn(command.options ?? {}, name);
  // What the user chose for the whole run still holds, unless the call says otherwise.
  const inherited = outerInputs.filter((input) => !isOwn(input));
  const isInherited = (input: Input): boolean =>
    !options.has(input.name) && inherited.some(({ definition }) => definition === input.definition);
  const shared: Input[] = [];
  for (const group of groups) shared.push(...(await inputsOf(group, group.sharedOptions)));
  const fresh = [...own, ...shared.filter((input) => !isOwn(input) && !isInherited(input))];
  const kept = inherited.filter(({ name }) => !fresh.some((input) => input.name === name));
  const argInputs = argumentInputs(command.args ?? {}, (name) => args.get(name));
  await resolveOptionSources(run, {
    command,
    title,
    args: argInputs,
    options: [...fresh, ...kept.map((input) => ({ ...input }))],
    known,
  });
  return { args: await resolveValues(argInputs, title), options: await resolveValues(fresh, title), rest: [] };
}

function textsByName(
  values: Record<string, unknown> = {},
  definitions: Definitions,
  kind: string,
): Map<string, string[]> {
  const given = Object.entries(values).filter(([, value]) => value !== undefined);
  return new Map(
    given.map(([name, value]) => {
      const definition = Object.hasOwn(definitions, name) ? definitions[name] : undefined;
      if (!definition)
        throw new CliError(`invoke: the command has no ${kind} "${name}"`, {
          hint: didYouMean(name, Object.keys(definitions)),
        });
      const texts = toTexts(value, definition.type, isMany(definition));
      if (!texts) throw new CliError(`invoke: the ${kind} "${name}" must be of type ${definition.type}`);
      return [name, texts];
    }),
  );
}
