import { joinWords } from "../define/names.ts";
import { usageError } from "../errors.ts";
import { didYouMean } from "../text/suggest.ts";
import { Command } from "../vendor/commander.ts";
import type { AppManifest } from "./app.ts";
import { globalOptions, isNegatable, longFlags, optionsAfter, scanWords } from "./flags.ts";
import type { Route } from "./route.ts";
import { type CommandSpec, isBare, type ValueSpec } from "./spec.ts";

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
export function parseWords(route: Route, manifest: AppManifest, spec: CommandSpec): ParsedWords {
  const parsed: ParsedWords = { own: new Map(), global: new Map(), operands: [], rest: [...route.trailing] };
  if (spec.raw && route.leading.length === 0) return parsed;

  const name = joinWords(manifest.name, route.entry.path);
  const split = (words: readonly string[], options: readonly ValueSpec[]): string[] =>
    splitWords({ Command }, name, words, options, (option, value) => {
      if (option.builtin === "help" || option.builtin === "version") {
        parsed.ending ??= option.builtin;
        return false;
      }
      const given = spec.options.includes(option) ? parsed.own : parsed.global;
      given.set(option.name, [...(given.get(option.name) ?? []), value]);
      return true;
    });

  if (route.leading.length > 0) split(route.leading, globalOptions(route.scope, true, spec));
  if (spec.raw || parsed.ending) return parsed;
  const options = optionsAfter(route.scope, route.entry.path === "", spec);
  parsed.operands = split(route.trailing, options);
  parsed.rest = route.trailing.includes("--") ? route.trailing.slice(scanWords(route.trailing, options).end + 1) : [];
  return parsed;
}

export function helpHint(command: string): string {
  return `Run "${command} --help" for usage.`;
}

const STOP = Symbol("stop");

/** What Commander's parser asks of an option. Its own `Option` class would compile regular expressions to find these. */
interface Registered {
  readonly short: string | undefined;
  readonly required: boolean;
  is(word: string): boolean;
  name(): string;
  readonly option: ValueSpec;
  /** The value that a bare flag stands for. */
  fixed: string | undefined;
}

/** Returns the operands. `onOption` returns false to end the parse there. */
export function splitWords(
  parser: { Command: typeof Command },
  name: string,
  words: readonly string[],
  options: readonly ValueSpec[],
  onOption: (option: ValueSpec, value: string) => boolean,
): string[] {
  const registered: Registered[] = [];
  const register = (option: ValueSpec, prefix: string, short?: string, fixed?: string): void => {
    const flags = longFlags(option).map((flag) => prefix + flag);
    const id = String(registered.length);
    const each: Registered = { short, required: fixed === undefined, is, name: () => id, option, fixed };
    function is(word: string): boolean {
      if (option.implied === undefined) return flags.includes(word) || word === short;
      // Commander would give such a flag the next word. So it is a bare one, which claims `--flag=value` whole.
      const [flag = "", ...value] = word.split("=");
      each.fixed = value.length > 0 ? value.join("=") : fixed;
      return flags.includes(flag) || flag === short;
    }
    registered.push(each);
  };
  for (const option of options) {
    const fixed = isBare(option) ? "true" : option.implied === undefined ? undefined : String(option.implied);
    register(option, "--", option.short && `-${option.short}`, fixed);
  }
  // Last, so that an option which is really called --no-… is found first.
  for (const option of options) if (isNegatable(option)) register(option, "--no-", undefined, "false");

  const command = Object.assign(new parser.Command(), {
    options: registered,
    emit(event: string, value?: string): void {
      const { option, fixed } = registered[Number(event.slice("option:".length))] as Registered;
      if (!onOption(option, fixed ?? value ?? "")) throw STOP;
    },
    optionMissingArgument({ option }: Registered): never {
      throw usageError(`option --${option.flag} needs a value`, helpHint(name));
    },
  });
  try {
    const { operands, unknown } = command.parseOptions([...words]);
    if (unknown[0] !== undefined) throw unknownOption(unknown[0], options, name);
    return operands;
  } catch (error) {
    if (error === STOP) return [];
    throw error;
  }
}

function unknownOption(word: string, options: readonly ValueSpec[], command: string): Error {
  const typed = word.startsWith("--") ? (word.split("=")[0] ?? word) : word.slice(0, 2);
  const option = options.find((each) => longFlags(each).includes(typed.slice(2)));
  if (option) {
    return usageError(
      `option ${typed} takes no value`,
      isNegatable(option) ? `Use ${typed} or --no-${option.flag}.` : undefined,
    );
  }
  const flags = options
    .filter(({ hidden }) => !hidden)
    .flatMap(longFlags)
    .map((flag) => `--${flag}`);
  const suggestion = didYouMean(word.startsWith("--") ? typed : `-${word}`, flags);
  return usageError(`unknown option "${typed}"`, suggestion ?? helpHint(command));
}
