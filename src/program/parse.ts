import { joinWords } from "../define/names.ts";
import { usageError } from "../errors.ts";
import { didYouMean } from "../text/suggest.ts";
import { Command } from "../vendor/commander.ts";
import type { AppManifest } from "./app.ts";
import { globalOptions, isNegatable, longFlags, optionsAfter, scanFlags } from "./flags.ts";
import type { Route } from "./route.ts";
import { type CommandSpec, isValueless, type ValueSpec } from "./spec.ts";

/** The texts that argv gave for each option, by the option's name. A boolean's texts are "true" or "false". */
export type GivenOptions = Map<string, string[]>;

export interface ParsedArgv {
  request?: "help" | "version";
  readonly own: GivenOptions;
  readonly global: GivenOptions;
  operands: string[];
  rest: string[];
}

/** Registers the routed command's options with Commander, and has Commander split argv. */
export function parseArgv(route: Route, manifest: AppManifest, spec: CommandSpec): ParsedArgv {
  const parsed: ParsedArgv = { own: new Map(), global: new Map(), operands: [], rest: [...route.trailing] };
  if (spec.raw && route.leading.length === 0) return parsed;

  const name = joinWords(manifest.name, route.entry.path);
  const split = (argv: readonly string[], options: readonly ValueSpec[]): string[] =>
    splitArgv({ Command }, name, argv, options, (option, value) => {
      if (option.builtin === "help" || option.builtin === "version") {
        parsed.request ??= option.builtin;
        return false;
      }
      const given = spec.options.includes(option) ? parsed.own : parsed.global;
      given.set(option.name, [...(given.get(option.name) ?? []), value]);
      return true;
    });

  if (route.leading.length > 0) split(route.leading, globalOptions(route.scope, true, spec));
  if (spec.raw || parsed.request) return parsed;
  const options = optionsAfter(route.scope, route.entry.path === "", spec);
  parsed.operands = split(route.trailing, options);
  parsed.rest = route.trailing.includes("--") ? route.trailing.slice(scanFlags(route.trailing, options).end + 1) : [];
  return parsed;
}

export function helpHint(command: string): string {
  return `Run "${command} --help" for usage.`;
}

const STOP = Symbol("stop");

/** The part of an option that Commander's parser uses. Commander's own `Option` class would compile regular expressions. */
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
export function splitArgv(
  parser: { Command: typeof Command },
  name: string,
  argv: readonly string[],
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
      // Commander would give this flag the next word. So the flag is registered without a value, and matches
      // `--flag=value`.
      const [flag = "", ...value] = word.split("=");
      each.fixed = value.length > 0 ? value.join("=") : fixed;
      return flags.includes(flag) || flag === short;
    }
    registered.push(each);
  };
  for (const option of options) {
    const fixed = isValueless(option) ? "true" : option.implied === undefined ? undefined : String(option.implied);
    register(option, "--", option.short && `-${option.short}`, fixed);
  }
  // Negations come last, so that an option which is really named --no-… is found first.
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
    const { operands, unknown } = command.parseOptions([...argv]);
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
