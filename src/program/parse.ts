import { codeOf, usageError } from "../define/cli-error.ts";
import { joinWords } from "../define/names.ts";
import { didYouMean } from "../define/suggest.ts";
import { traceChunk } from "../host/trace.ts";
import type * as Commander from "../vendor/commander.ts";
import type { AppManifest } from "./app.ts";
import { globalOptions, HELP, isBuiltIn, isNegatable, optionsAfter, scanWords, VERSION } from "./flags.ts";
import type { Route } from "./route.ts";
import type { CommandSpec, ValueSpec } from "./spec.ts";

/** The words given for each option, by its name. A boolean's are "true" or "false". */
export type Given = Map<string, string[]>;

export interface ParsedWords {
  /** Set if --help or --version ended the parse. */
  ending?: "help" | "version";
  readonly own: Given;
  readonly global: Given;
  operands: string[];
  rest: string[];
}

/** Registers the one command that the route names with Commander, and has it split the words. */
export async function parseWords(route: Route, manifest: AppManifest, spec: CommandSpec): Promise<ParsedWords> {
  const parsed: ParsedWords = { own: new Map(), global: new Map(), operands: [], rest: [...route.trailing] };
  if (spec.raw && route.leading.length === 0) return parsed;

  traceChunk("commander");
  const commander = await import("../vendor/commander.ts");
  const name = joinWords(manifest.name, route.entry.path);
  const split = (words: readonly string[], options: readonly ValueSpec[]): string[] =>
    splitWords(commander, name, words, options, (option, value) => {
      if (isBuiltIn(option, HELP) || isBuiltIn(option, VERSION)) {
        parsed.ending ??= option.flag as "help" | "version";
        return false;
      }
      const given = spec.options.includes(option) ? parsed.own : parsed.global;
      given.set(option.name, [...(given.get(option.name) ?? []), value]);
      return true;
    });

  if (route.leading.length > 0) split(route.leading, globalOptions(manifest, true, spec));
  if (spec.raw || parsed.ending) return parsed;
  const options = optionsAfter(manifest, route.entry.path === "", spec);
  parsed.operands = split(route.trailing, options);
  parsed.rest = route.trailing.includes("--") ? route.trailing.slice(scanWords(route.trailing, options).end + 1) : [];
  return parsed;
}

export function helpHint(command: string): string {
  return `Run "${command} --help" for usage.`;
}

const STOP = Symbol("stop");

/** Returns the operands. `onOption` returns false to end the parse there. */
function splitWords(
  { Command, Option }: typeof Commander,
  name: string,
  words: readonly string[],
  options: readonly ValueSpec[],
  onOption: (option: ValueSpec, value: string) => boolean,
): string[] {
  const command = new Command(name).exitOverride().configureOutput({ outputError() {} });
  const register = (option: ValueSpec, flag: string, flags: string, fixed?: string): void => {
    command.addOption(new Option(flags)).on(`option:${flag}`, (value?: string) => {
      if (!onOption(option, fixed ?? value ?? "")) throw STOP;
    });
  };
  for (const option of options) {
    const flags = `${option.short ? `-${option.short}, ` : ""}--${option.flag}`;
    if (option.type === "boolean") register(option, option.flag, flags, "true");
    else register(option, option.flag, `${flags} <value>`);
    const negated = `no-${option.flag}`;
    if (isNegatable(option) && !options.some(({ flag }) => flag === negated)) {
      register(option, negated, `--${negated}`, "false");
    }
  }
  try {
    const { operands, unknown } = command.parseOptions([...words]);
    if (unknown[0] !== undefined) throw unknownOption(unknown[0], options, name);
    return operands;
  } catch (error) {
    if (error === STOP) return [];
    if (codeOf(error) !== "commander.optionMissingArgument") throw error;
    throw usageError(`option --${scanWords(words, options).uses.at(-1)?.option.flag} needs a value`, helpHint(name));
  }
}

function unknownOption(word: string, options: readonly ValueSpec[], command: string): Error {
  const typed = word.startsWith("--") ? (word.split("=")[0] ?? word) : word.slice(0, 2);
  const option = options.find(({ flag }) => `--${flag}` === typed);
  if (option) {
    return usageError(
      `option ${typed} takes no value`,
      isNegatable(option) ? `Use ${typed} or --no-${option.flag}.` : undefined,
    );
  }
  const flags = options.filter(({ hidden }) => !hidden).map(({ flag }) => `--${flag}`);
  const suggestion = didYouMean(word.startsWith("--") ? typed : `-${word}`, flags);
  return usageError(`unknown option "${typed}"`, suggestion ?? helpHint(command));
}
