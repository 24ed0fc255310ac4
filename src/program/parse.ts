import { joinWords } from "../define/names.ts";
import { usageError } from "../errors.ts";
import { quote } from "../text/escape.ts";
import { didYouMean } from "../text/suggest.ts";
import { Command } from "../vendor/commander.ts";
import type { AppManifest } from "./app.ts";
import {
  findNegated,
  findOption,
  flagIn,
  flagOf,
  globalOptions,
  isNegatable,
  longFlags,
  optionsAfter,
  scanFlags,
  shortValue,
} from "./flags.ts";
import type { Route } from "./route.ts";
import { type CommandSpec, isValueless, type ValueSpec } from "./spec.ts";

/** The texts that argv gave for each option, by the option's name. A boolean's texts are "true" or "false". */
export type GivenOptions = Map<string, string[]>;

export interface ParsedArgv {
  request?: "help" | "version";
  /** The arguments by name, in the place of `operands`, for a call that has no command line. */
  readonly args?: GivenOptions;
  readonly own: GivenOptions;
  readonly global: GivenOptions;
  operands: string[];
  rest: string[];
}

/** Has Commander split argv by the routed command's options. */
export function parseArgv(route: Route, manifest: AppManifest, spec: CommandSpec): ParsedArgv {
  const parsed: ParsedArgv = { own: new Map(), global: new Map(), operands: [], rest: [] };
  const { leading, trailing, scope, entry } = route;
  const title = joinWords(manifest.name, entry.path);
  const onOption = (option: ValueSpec, value: string): boolean => {
    if (option.builtin === "help" || option.builtin === "version") parsed.request = option.builtin;
    else addGiven(spec.options.includes(option) ? parsed.own : parsed.global, option.name, value);
    return !parsed.request;
  };
  if (leading.length > 0)
    splitArgv(
      leading,
      { own: [], all: () => globalOptions(scope, true, spec), misplaced: spec.options },
      title,
      onOption,
    );
  if (spec.raw) parsed.rest = trailing.slice();
  if (spec.raw || parsed.request) return parsed;

  let options: ValueSpec[] | undefined;
  const all = (): ValueSpec[] => (options ??= optionsAfter(scope, entry.path === "", spec));
  // Commander would spread the words after `--` into one call, and Node's stack holds only some 100,000.
  const end = trailing.includes("--") ? scanFlags(trailing, all()).end : trailing.length;
  parsed.rest = trailing.slice(end + 1);
  parsed.operands = splitArgv(
    trailing.slice(0, end),
    { own: spec.options, all, takesSecret: spec.args.some(({ secret }) => secret) },
    title,
    onOption,
  ).concat(parsed.rest);
  return parsed;
}

export function addGiven(given: GivenOptions, name: string, text: string): void {
  const texts = given.get(name);
  if (texts) texts.push(text);
  else given.set(name, [text]);
}

export function helpHint(command: string): string {
  return `Run "${command} --help" for usage.`;
}

const STOP = Symbol("stop");

/** The options that argv may use. Most flags are the command's own, so the whole list is made only for another flag. */
interface KnownOptions {
  readonly own: readonly ValueSpec[];
  all(): readonly ValueSpec[];
  /** Options that may not stand here, but that are no values either. */
  readonly misplaced?: readonly ValueSpec[];
  /** An argument is a secret, so a word that looks like an unknown option may be one too. */
  readonly takesSecret?: boolean;
}

/** A flag as Commander's parser sees it. Commander's own `Option` class would compile regular expressions. */
interface Match {
  readonly option: ValueSpec;
  /** Whether the flag takes the next word. If not, it stands for `fixed`. */
  readonly required: boolean;
  readonly fixed: string | undefined;
  /** The flag as it was typed. */
  readonly word: string;
  name(): string;
}

/** Returns the operands. `onOption` returns false to end the parse there. */
export function splitArgv(
  argv: readonly string[],
  known: KnownOptions,
  title: string,
  onOption: (option: ValueSpec, value: string) => boolean,
  parser: typeof Command = Command,
): string[] {
  let match: Match | undefined;
  // Commander asks for a whole word first. If that is no flag, it cuts off an attached value and asks again.
  let uncut = "";
  let mistake: Error | undefined;
  const readOddValue = (flag: Match, text: string): string => {
    if (uncut.startsWith(flag.word)) return flag.word.startsWith("--") ? text : shortValue(text);
    mistake ??= forgottenValue(flag, text, known);
    return text;
  };
  // These are the members of a `Command` that `parseOptions` uses. It emits an option right after it has found it.
  const command = {
    commands: [],
    _findOption(word: string): Match | undefined {
      match = matchFlag(word, known);
      if (!match) uncut = word;
      return match;
    },
    _getCommandAndAncestors: () => [{ options: known.all().map(({ short }) => ({ short: `-${short}` })) }],
    emit(_event: string, text = ""): void {
      const value = match && (text[0] === "-" || text[0] === "=") ? readOddValue(match, text) : text;
      if (match && !onOption(match.option, match.fixed ?? value)) throw STOP;
      uncut = "";
    },
    optionMissingArgument({ option }: Match): never {
      throw usageError(`option --${option.flag} needs a value`, helpHint(title));
    },
  };
  try {
    const { operands, unknown } = parser.prototype.parseOptions.call(command, argv as string[]);
    // Like an unknown option, this mistake gives way to a later --help.
    if (mistake) throw mistake;
    if (unknown[0] !== undefined) throw unknownOption(unknown[0], known, title);
    return operands;
  } catch (error) {
    if (error === STOP) return [];
    throw error;
  }
}

function matchFlag(word: string, known: KnownOptions): Match | undefined {
  const flag = flagOf(word);
  const named = findOption(known.own, flag) ?? findOption(known.all(), flag);
  const option = named ?? findNegated(known.all(), flag);
  // Commander would give a flag with an implied value the next word. So such a flag takes none, and matches
  // `--flag=value` as a whole. For any other option, Commander cuts off the value and asks again.
  if (!option || (flag !== word && option.implied === undefined)) return undefined;
  const bare = isValueless(option) ? named !== undefined : option.implied;
  const fixed = flag !== word ? word.slice(flag.length + 1) : bare === undefined ? undefined : String(bare);
  return { option, required: fixed === undefined, fixed, word, name: () => option.name };
}

/** In `--label $UNSET --dry-run`, taking the flag for the label would run the command for real. */
function forgottenValue({ option }: Match, next: string, known: KnownOptions): Error | undefined {
  const swallowed = flagIn(next, known.all().concat(known.misplaced ?? []));
  if (!swallowed) return undefined;
  const shown = swallowed.secret && next.includes("=") ? `${flagOf(next)}=…` : next;
  return usageError(
    `option --${option.flag} needs a value, but the next word is the flag ${flagOf(next)}`,
    `If that word is the value, write --${option.flag}=${shown}`,
  );
}

function unknownOption(word: string, known: KnownOptions, command: string): Error {
  const options = known.all();
  const typed = word.startsWith("--") ? flagOf(word) : word.slice(0, 2);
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
  if (known.takesSecret && !suggestion)
    return usageError("unknown option", 'If the word is a value that starts with a dash, put "--" before it.');
  return usageError(`unknown option ${quote(typed)}`, suggestion ?? helpHint(command));
}
