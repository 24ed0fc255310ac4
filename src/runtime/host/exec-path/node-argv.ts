export interface NodeArgv {
  /** The arguments before the script, as `process.execArgv` shows them. */
  readonly execArgv: readonly string[];
  /** Each flag by its long name, with its value. */
  readonly flags: readonly (readonly [name: string, value: string | undefined])[];
  readonly script: string | undefined;
  readonly args: readonly string[];
}

const LONG_NAMES: Readonly<Record<string, string>> = {
  "-e": "--eval",
  "-p": "--print",
  "-pe": "--print",
  "-r": "--require",
  "-C": "--conditions",
  "-c": "--check",
  "-v": "--version",
  "-h": "--help",
  "-i": "--interactive",
};

/** The flags that may have their value in the next word. V8's own need an equals sign. */
const TAKES_VALUE =
  /^--(eval|print|require|import|conditions|(experimental-)?loader|input-type|title|env-file(-if-exists)?|disable-(warning|proto)|dns-result-order|unhandled-rejections|max-http-header-size|redirect-warnings|inspect-port|watch-path|run|localstorage-file|(cpu|heap)-prof-(dir|name|interval)|test-(reporter.*|name-pattern|concurrency|timeout))$/;

export function parseNodeArgv(args: readonly string[]): NodeArgv {
  const flags: [string, string | undefined][] = [];
  let at = 0;
  for (; /^-./.test(args[at] ?? "") && args[at] !== "--"; at++) {
    const [written = "", ...attached] = (args[at] as string).split("=");
    const name = LONG_NAMES[written] ?? written.replaceAll("_", "-");
    // In `-p -e code`, the code is the second flag's.
    const hasNext = TAKES_VALUE.test(name) && !(name === "--print" && /^(-e|--eval)$/.test(args[at + 1] ?? ""));
    flags.push([name, attached.length > 0 ? attached.join("=") : hasNext ? args[++at] : undefined]);
  }
  const rest = args.slice(args[at] === "--" ? at + 1 : at);
  const isCode = flags.some(([name]) => name === "--eval" || name === "--print");
  return {
    execArgv: args.slice(0, at),
    flags,
    script: isCode ? undefined : rest[0],
    args: rest.slice(isCode ? 0 : 1),
  };
}

/** The flags in the text of NODE_OPTIONS, where double quotes hold a word together and a backslash escapes within them. */
export function parseNodeOptions(text: string): NodeArgv["flags"] {
  const args = text.match(/(?:"(?:[^"\\]|\\.)*"|[^\s"])+/g) ?? [];
  const unquote = (quoted: string): string => quoted.slice(1, -1).replace(/\\(.)/g, "$1");
  return parseNodeArgv(args.map((word) => word.replace(/"(?:[^"\\]|\\.)*"/g, unquote))).flags;
}
